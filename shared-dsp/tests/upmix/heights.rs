//! The tops: ambience alone, unlike the speakers under them, and without the attacks.

use super::*;

const TOPS: usize = 8;
const BEDS: [Layout; 4] = [Layout::FiveOneTwo, Layout::FiveOneFour, Layout::SevenOneTwo, Layout::SevenOneFour];

fn white_noise(seconds: f32) -> Clip {
    UNRELATED_SEEDS.into_iter().map(|seed| signal::white_noise(RATE_HZ, seconds, 0.05, seed)).collect()
}

fn bed(clip: &Clip, latency: Latency, change: impl FnOnce(&mut Settings)) -> Clip {
    let mut settings = with(|s| s.layout = Layout::SevenOneFour);
    change(&mut settings);
    upmix(clip, latency, &settings)
}

fn total_power(speakers: &[Vec<f32>]) -> f64 {
    speakers.iter().map(|speaker| power(speaker)).sum()
}

/// The greatest correlation within a millisecond either way, as the ears would find it.
fn likeness(a: &[f32], b: &[f32]) -> f64 {
    let reach = RATE_HZ as usize / 1000;
    let at = |lag: usize| a[reach..].iter().zip(&b[lag..]).map(|(a, b)| f64::from(a * b)).sum::<f64>().abs();
    (0..=2 * reach).map(at).fold(0.0, f64::max) / a.len() as f64 / (power(a) * power(b)).sqrt()
}

#[test]
fn the_tops_play_ambience_at_their_level_and_the_room_gets_no_louder() {
    let noise = white_noise(1.5);
    for (layout, latency) in BEDS.into_iter().flat_map(|layout| LATENCIES.map(|latency| (layout, latency))) {
        let speakers = bed(&noise, latency, |s| (s.layout, s.lfe_level_db) = (layout, -40.0));
        let [tops_db, all_db] =
            [TOPS, 0].map(|first| 10.0 * (total_power(&speakers[first..]) / total_power(&noise)).log10());
        assert!(
            (tops_db + 6.0).abs() < 0.7 && all_db.abs() < 0.7,
            "{tops_db:.1}, {all_db:.1}: {layout:?}, {latency:?}"
        );
    }
    let dry = bed(&panned(&tune(), [0.707; 2]), Latency::Studio, |_| {});
    assert!(level_db(&dry[TOPS..].concat(), &tune()) < -100.0);
}

#[test]
fn no_top_is_like_another_speaker() {
    for layout in BEDS {
        let speakers = bed(&white_noise(1.5), Latency::Studio, |s| s.layout = layout);
        let channels = || layout.speakers().iter().filter(|speaker| speaker.role != Role::Lfe).map(|it| it.channel);
        for top in channels().filter(|&channel| channel >= TOPS) {
            for other in channels().filter(|&other| other != top) {
                // The bed under a top cancels it in the downmix.
                let is_under = other < TOPS && other % 2 == top % 2 && other != C;
                let most = if is_under { 0.39 } else { 0.15 };
                let likeness = likeness(&speakers[top], &speakers[other]);
                assert!(likeness < most, "{likeness:.2} between {top} and {other} of {layout:?}");
            }
        }
    }
}

#[test]
fn the_low_cut_leaves_the_bass_at_ear_height() {
    let noise = white_noise(2.0);
    let [open, cut] =
        [80.0, 2000.0].map(|hz| spectrogram(&bed(&noise, Latency::Studio, |s| s.height_low_cut_hz = hz)[TOPS]));
    let change_db = |bins: std::ops::Range<usize>| {
        let sum = |frames: &Vec<Vec<f64>>| frames.iter().flat_map(|frame| &frame[bins.clone()]).sum::<f64>();
        10.0 * (sum(&cut) / sum(&open)).log10()
    };
    // At 550 Hz, 2 kHz and 5.5 kHz.
    let changes_db = [0..4, 44..53, 150..170].map(change_db);
    assert!(changes_db.iter().zip([-22.3, -3.0, 0.0]).all(|(db, due)| (db - due).abs() < 1.0), "{changes_db:.1?}");
    assert_eq!(peak(&bed(&noise, Latency::Live, |s| s.height_level_db = -40.0)[TOPS..].concat()), 0.0);
}

#[test]
fn a_clap_in_the_ambience_is_neither_foreshadowed_nor_repeated_above() {
    let (mut clip, ms) = (white_noise(1.5), RATE_HZ as usize / 1000);
    clip.iter_mut().for_each(|channel| channel[1000 * ms..1002 * ms].iter_mut().for_each(|sample| *sample *= 30.0));
    for latency in LATENCIES {
        let speakers = bed(&clip, latency, |_| {});
        let energy = |span: std::ops::Range<usize>, channels: &[Vec<f32>]| -> f64 {
            channels.iter().map(|channel| power(&channel[span.start * ms..span.end * ms]) * span.len() as f64).sum()
        };
        let (usual, clap) = (energy(500..900, &speakers[TOPS..]) / 400.0, energy(1000..1002, &clip));
        let [ahead, echo, tail] = [980..1003, 1003..1025, 1030..1050].map(|span| energy(span, &speakers[TOPS..]));
        assert!(ahead < 1.5 * 23.0 * usual && tail < 1.5 * 20.0 * usual, "{ahead}, {tail}, {usual}: {latency:?}");
        assert!(10.0 * (echo / clap).log10() < -14.0, "{echo} against {clap}: {latency:?}");
    }
}

#[test]
fn eight_outputs_play_a_bed_at_ear_height() {
    let clip = signal::band(RATE_HZ, 0.5, 2);
    let settings = with(|s| s.layout = Layout::FiveOneFour);
    let flat = Upmixer::new(Format::new(RATE_HZ, 2).unwrap(), Latency::Studio, &settings).unwrap().render(&clip);
    assert!(flat[..] == upmix(&clip, Latency::Studio, &Settings::default())[..TOPS]);
}
