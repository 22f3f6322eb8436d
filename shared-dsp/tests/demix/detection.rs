//! Finding the sources, and saying why when there are none.

use basilar_testing::{allocations, in_blocks};
use shared_dsp::demix::{Demixer, Detection, Detector, Diagnosis, index_to_pan};

use super::controls::view_of;
use super::*;

fn listen(detector: &mut Detector, clip: &[Vec<f32>]) {
    in_blocks(clip, 0, &[441], |block, _| allocations::forbid(|| detector.listen(block)));
}

fn detect(clip: &[Vec<f32>]) -> Detection {
    let mut detector = Detector::new(Format::new(RATE_HZ, clip.len()).unwrap()).unwrap();
    listen(&mut detector, clip);
    detector.detection()
}

/// The talkers over a floor of hiss, as every recording has.
fn recording(places: &[Place]) -> Clip {
    let mut images = talkers_at(places);
    images.push(UNRELATED_SEEDS.into_iter().map(|seed| signal::white_noise(RATE_HZ, 3.0, 1e-4, seed)).collect());
    mixed(&images)
}

#[track_caller]
fn assert_finds(detection: &Detection, places: &[Place]) {
    let is_near = |(a, b): (&Place, &Place)| (a.pan - b.pan).abs() < 2.0 && (a.delay_ms - b.delay_ms).abs() < 0.01;
    let found = detection.places();
    assert!(found.len() == places.len() && found.iter().zip(places).all(is_near), "{found:?} for {places:?}");
}

#[test]
fn it_finds_two_to_six_panned_sources_from_left_to_right() {
    let papers = [0.65, 0.56, 0.5, 0.45, 0.4].map(index_to_pan);
    for pans in [&[-100.0, 100.0][..], &[-15.0, 0.0, 80.0], &papers, &[-100.0, -60.0, -20.0, 10.0, 50.0, 90.0]] {
        let places: Vec<Place> = pans.iter().copied().map(Place::panned).collect();
        let detection = detect(&recording(&places));
        assert_finds(&detection, &places);
        assert_eq!(detection.diagnosis, Diagnosis::Panned);
    }
}

#[test]
fn it_counts_nearly_all_of_many_mixes_rightly() {
    let mut random = fastrand::Rng::with_seed(UNRELATED_SEEDS[1]);
    let mut sources: Vec<Vec<f32>> = (1..=12).map(|seed| talker(RATE_HZ, seed)).collect();
    sources.extend(signal::quartet(RATE_HZ, 3.0));
    let is_miscounted = |mix: &usize| {
        let (count, spacing) = (2 + mix % 4, 12.0 + 25.0 * random.f32());
        let image = |(rank, source): (usize, &Vec<f32>)| {
            let place = Place::panned(spacing * (rank as f32 - count as f32 / 2.0 + 0.4 + 0.2 * random.f32()));
            image(&signal::scaled(source, 0.4 + 0.6 * random.f32()), place)
        };
        let chosen = fastrand::Rng::with_seed(*mix as u64).choose_multiple(&sources, count);
        detect(&mixed(&chosen.into_iter().enumerate().map(image).collect::<Vec<_>>())).places().len() != count
    };
    let miscounted: Vec<usize> = (0..100).filter(is_miscounted).collect();
    assert!(miscounted.len() <= 5, "{miscounted:?}");
}

#[test]
fn it_finds_the_delays_of_spaced_microphones_though_the_phase_wraps() {
    let only_delays = [delayed(0.0, 9), delayed(0.0, 0), delayed(0.0, -6)];
    for places in [&only_delays[..], &[delayed(-20.0, 24), delayed(15.0, -13)]] {
        let detection = detect(&recording(places));
        assert_finds(&detection, places);
        assert_eq!(detection.diagnosis, Diagnosis::SpacedMicrophones);
    }
}

#[test]
fn a_late_source_counts_after_the_evidence_is_full_and_a_reset_forgets_it() {
    let places = [-50.0, 0.0, 60.0].map(Place::panned);
    let mut detector = Detector::new(stereo(RATE_HZ)).unwrap();
    for (seed, &place) in (0..).zip(&places) {
        // Every cell of one noise is clear: some 100,000 of them.
        listen(&mut detector, &image(&signal::white_noise(RATE_HZ, 8.0, 0.1, seed), place));
    }
    assert_finds(&detector.detection(), &places);
    allocations::forbid(|| detector.reset());
    assert_eq!(detector.detection(), Detection::default());
}

#[test]
fn one_source_in_diffuse_sound_gets_the_sides_for_company() {
    let noise: Clip = UNRELATED_SEEDS.into_iter().map(|seed| signal::pink_noise(RATE_HZ, 3.0, 0.003, seed)).collect();
    let detection = detect(&mixed(&[image(&talker(RATE_HZ, 1), Place::panned(0.0)), noise]));
    assert_eq!(detection.diagnosis, Diagnosis::OneClearSource);
    assert_finds(&detection, &[-70.0, 0.0, 70.0].map(Place::panned));
}

#[test]
fn partials_with_chance_phases_are_not_taken_for_delayed_sources() {
    let mut random = fastrand::Rng::with_seed(UNRELATED_SEEDS[0]);
    let partial = |order: i32| {
        let (hz, phase) = (300.0 + 97.0 * f64::from(order), TAU * random.f64());
        [0.0, phase].map(|phase| signal::of_time(RATE_HZ, 1.0, |time| 0.02 * (TAU * hz * time + phase).sin())).to_vec()
    };
    assert_eq!(detect(&mixed(&(0..40).map(partial).collect::<Vec<_>>())).diagnosis, Diagnosis::Diffuse);
}

#[test]
fn the_detector_and_the_editor_say_why_nothing_separates() {
    let voice = talker(RATE_HZ, 1);
    let cases = [
        (vec![vec![0.0; voice.len()]; 2], Diagnosis::Silent, "silent"),
        (vec![voice.clone()], Diagnosis::Mono, "mono"),
        (vec![voice.clone(); 2], Diagnosis::Mono, "mono"),
        (image(&voice, Place::panned(-100.0)), Diagnosis::OnePlace, "one position"),
        (vec![voice.clone(), signal::scaled(&voice, -1.0)], Diagnosis::OnePlace, "one position"),
        (
            UNRELATED_SEEDS.into_iter().map(|seed| signal::pink_noise(RATE_HZ, 3.0, 0.1, seed)).collect(),
            Diagnosis::Diffuse,
            "clear position",
        ),
        (recording(&[delayed(0.0, 9), delayed(0.0, -6)]), Diagnosis::SpacedMicrophones, "spaced microphones"),
    ];
    for (clip, diagnosis, words) in cases {
        let detection = detect(&clip);
        assert_eq!(detection.diagnosis, diagnosis);
        assert_eq!(detection.places().is_empty(), diagnosis != Diagnosis::SpacedMicrophones);
        assert!(diagnosis.to_string().contains(words));
        for latency in LATENCIES {
            let format = Format::new(RATE_HZ, clip.len()).unwrap();
            let mut demixer = Demixer::new(format, latency, &Settings::default()).unwrap();
            assert_eq!(view_of(&clip, &mut demixer).diagnosis, diagnosis, "{latency:?}");
        }
    }
}
