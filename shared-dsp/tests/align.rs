//! Align, in both effects: it finds and corrects the faults of a tape, and leaves a sound mix alone.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use basilar_testing::measure::{error_db, level_db};
use basilar_testing::{play, signal};
use shared_dsp::demix::{self, Demixer, Detector, Misalignment};
use shared_dsp::upmix::{self, Upmixer};
use shared_dsp::{Effect, Format, Latency, db_to_gain};

const RATE_HZ: u32 = 24_000;
const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];
/// From here on, Align has found all that it will.
const SETTLED: usize = 5 * RATE_HZ as usize / 2;
const END: usize = 7 * RATE_HZ as usize / 2;

type Clip = Vec<Vec<f32>>;

fn stereo() -> Format {
    Format::new(RATE_HZ, 2).unwrap()
}

/// Bright notes, given as a function of time so that they can be delayed by any amount.
fn part(pitches_hz: [f64; 2], orders: u32, seconds: f32, delay_us: impl Fn(f64) -> f64) -> Vec<f32> {
    signal::of_time(RATE_HZ, seconds, |time| {
        let time = time - 1e-6 * delay_us(time) + 0.8;
        let (pitch_hz, age) = (pitches_hz[(time / 0.4) as usize % 2], time % 0.4);
        let tone: f64 = (1..=orders).map(f64::from).map(|order| (TAU * order * pitch_hz * age).sin() / order).sum();
        0.1 * tone * (TAU / 2.0 * age / 0.4).sin()
    })
}

/// A bass and a lead in the centre and a player on the left, with each channel at its own delay and gain.
fn song(seconds: f32, delays_us: impl Fn(f64) -> [f64; 2], gains: [f32; 2]) -> Clip {
    let channel = |side: usize| {
        let part = |pitches_hz, orders| part(pitches_hz, orders, seconds, |time| delays_us(time)[side]);
        let player = signal::scaled(&part([523.0, 659.0], 5), [0.8, 0.2][side]);
        signal::scaled(&signal::sum(&[&part([55.0, 73.0], 3), &part([370.0, 440.0], 18), &player]), gains[side])
    };
    vec![channel(0), channel(1)]
}

fn worn(skew_us: f64, imbalance_db: f32, polarity: f32) -> Clip {
    let half = db_to_gain(imbalance_db / 2.0);
    song(4.0, |_| [-skew_us / 2.0, skew_us / 2.0], [half, polarity / half])
}

fn demixer(latency: Latency, align: bool) -> Demixer {
    let mut settings = demix::Settings::default();
    settings.align = align;
    Demixer::new(stereo(), latency, &settings).unwrap()
}

fn upmixer(latency: Latency, align: bool) -> Upmixer {
    let mut settings = upmix::Settings::default();
    settings.align = align;
    Upmixer::new(stereo(), latency, &settings).unwrap()
}

fn settled(clip: &[Vec<f32>]) -> Vec<f32> {
    clip.iter().flat_map(|channel| &channel[SETTLED..END]).copied().collect()
}

#[test]
fn each_fault_is_named_with_align_off_and_taken_out_with_it_on() {
    let sound = worn(0.0, 0.0, 1.0);
    for (skew_us, imbalance_db, polarity) in [(23.0, 0.0, 1.0), (0.0, -3.0, 1.0), (0.0, 0.0, -1.0), (-180.0, 1.6, -1.0)]
    {
        let clip = worn(skew_us, imbalance_db, polarity);
        for latency in LATENCIES {
            let mut off = demixer(latency, false);
            assert!(error_db(&off.render(&clip).concat(), &clip.concat()) < -200.0);
            let found = off.usual_misalignment();
            let is_right =
                (f64::from(found.skew_us) - skew_us).abs() < 1.5 && (found.imbalance_db - imbalance_db).abs() < 0.1;
            assert!(is_right && found.is_inverted == (polarity < 0.0), "{found:?}, {latency:?}");
            let error_db = error_db(&settled(&demixer(latency, true).render(&clip)), &settled(&sound));
            assert!(error_db < -35.0, "{error_db:.1} dB for {found}, {latency:?}");
        }
    }
}

#[test]
fn an_aligned_upmix_is_that_of_the_sound_mix_in_every_speaker_and_for_any_block_size() {
    let (clip, sound) = (worn(50.0, 3.0, -1.0), worn(0.0, 0.0, 1.0));
    for latency in LATENCIES {
        let [aligned, due] = [&clip, &sound].map(|clip| upmixer(latency, true).render(clip));
        for (speaker, most_db) in [(2, -20.0), (3, -35.0)] {
            let error_db = error_db(&aligned[speaker][SETTLED..END], &due[speaker][SETTLED..END]);
            assert!(error_db < most_db, "{error_db:.1} dB in {speaker}, {latency:?}");
        }
        let behind_db = level_db(&settled(&aligned[4..6]), &settled(&sound));
        assert!(behind_db < -25.0, "{behind_db:.1} dB behind, {latency:?}");
        let folded =
            signal::sum(&[&aligned[0], &signal::scaled(&signal::sum(&[&aligned[2], &aligned[4]]), FRAC_1_SQRT_2)]);
        assert!(error_db(&folded[SETTLED..END], &sound[0][SETTLED..END]) < -35.0);
        let run = |sizes: &[usize]| play(&mut upmixer(latency, true), &clip, sizes);
        assert!(run(&[512]) == run(&[1, 77, 3000]));
    }
}

#[test]
fn a_wandering_skew_is_followed() {
    let clip = song(14.0, |time| [0.0, 20.0 + 10.0 * time.min(4.0)], [1.0; 2]);
    let (mut demixer, mut view) = (demixer(Latency::Studio, true), demix::View::default());
    play(&mut demixer, &clip, &[512]);
    demixer.fill_view(&mut view);
    assert!((view.misalignment.skew_us - 60.0).abs() < 2.0, "{:?}", view.misalignment);
}

#[test]
fn a_sound_mix_is_not_moved_by_one_bit() {
    let noise = |seed| signal::pink_noise(RATE_HZ, 4.0, 0.1, seed);
    let late = |pitches_hz, delay_us: f64| part(pitches_hz, 14, 4.0, move |_| delay_us);
    let spaced =
        [[0.0, 900.0], [600.0, 0.0]].map(|[a, b]| signal::sum(&[&late([370.0, 440.0], a), &late([247.0, 294.0], b)]));
    let tone = |radians: f64| {
        signal::of_time(RATE_HZ, 4.0, |time| {
            0.2 * (TAU * time / 8.0).sin().powi(2) * (TAU * 900.0 * time + radians).sin()
        })
    };
    let quartet = signal::quartet(RATE_HZ, 4.0);
    let mixes = [
        ("a song", worn(0.0, 0.0, 1.0)),
        ("a band", signal::band(RATE_HZ, 4.0, 2)),
        ("the bass off centre", signal::panned(&quartet, &[-70.0, -30.0, 0.0, 70.0])),
        ("nothing in the centre", signal::panned(&quartet, &[-20.0, 25.0, -35.0, 70.0])),
        ("a soloist on the left", signal::panned(&quartet[2..3], &[-60.0])),
        ("one tone out of phase", [0.0, 1.0].map(tone).to_vec()),
        ("spaced microphones", spaced.to_vec()),
        ("applause", vec![noise(1), noise(2)]),
        ("a dead channel", vec![noise(1), vec![0.0; 4 * RATE_HZ as usize]]),
    ];
    for (name, clip) in mixes {
        for latency in LATENCIES {
            let mut on = demixer(latency, true);
            assert!(
                on.render(&clip) == demixer(latency, false).render(&clip),
                "{name}, {latency:?}: {}",
                on.usual_misalignment()
            );
        }
    }
}

#[test]
fn the_detector_finds_the_sources_where_align_puts_them() {
    let mut detector = Detector::new(stereo()).unwrap();
    detector.set_align(true);
    let clip = worn(40.0, 3.0, -1.0);
    detector.listen(&[&clip[0], &clip[1]]);
    let detection = detector.detection();
    let pans: Vec<f32> = detection.places().iter().map(|place| place.pan).collect();
    assert!(pans.len() == 2 && (pans[0] + 69.0).abs() < 2.0 && pans[1].abs() < 1.0, "{detection:?}");
    assert_eq!(detection.misalignment.to_string(), "the right channel is 40 µs late, 3.0 dB low and inverted");
    assert_eq!(Misalignment::default().to_string(), "the channels are aligned");
}
