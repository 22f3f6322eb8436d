//! What an editor is shown.

use basilar_testing::{allocations, play, signal};
use shared_dsp::Effect;
use shared_dsp::denoise::{Mode, Settings, View};

use crate::scenes::*;

fn point_near(hz: f32) -> usize {
    (0..View::POINTS).find(|&point| View::frequency_hz(point) >= hz).unwrap()
}

fn treble_db(curve: &[f32]) -> f32 {
    let treble = &curve[point_near(8000.0)..point_near(16_000.0)];
    treble.iter().sum::<f32>() / treble.len() as f32
}

#[test]
fn it_shows_a_tone_over_hiss_as_it_is() {
    for latency in LATENCIES {
        let (mut denoiser, mut view) = (denoiser(RATE_HZ, 1, latency, &Settings::default()), View::default());
        denoiser.set_profile(&hiss_profile(0.003));
        let tone = signal::sine(RATE_HZ, 0.5, 1000.0, 0.1);
        play(&mut denoiser, &[signal::sum(&[&tone, &hiss(0.5, 0.003, 1)])], &[512]);
        allocations::forbid(|| denoiser.fill_view(&mut view));

        let peak = view.tonal_peaks().iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db)).unwrap();
        assert!((peak.frequency_hz - 1000.0).abs() < 5.0 && (peak.level_db + 20.0).abs() < 2.0, "{peak:?}");
        assert!(peak.tonality > 0.9 && view.tonal_peaks().len() < 3, "{:?}", view.tonal_peaks());
        let at_tone = point_near(995.0);
        assert!(view.input_db[at_tone] > -26.0 && view.input_db[at_tone] - view.output_db[at_tone] < 0.5);
        assert!((15.0..45.0).contains(&(view.input_db[at_tone] - view.threshold_db[at_tone])));
        assert!((treble_db(&view.input_db) - treble_db(&view.noise_db)).abs() < 1.5);
        assert!((treble_db(&view.input_db) - treble_db(&view.output_db) - 12.0).abs() < 0.5, "{latency:?}");
    }
}

#[test]
fn it_shows_a_new_profile_with_no_audio_running() {
    let (mut denoiser, mut view) = (denoiser(RATE_HZ, 2, LATENCIES[0], &Settings::default()), View::default());
    denoiser.set_profile(&hiss_profile(0.003));
    denoiser.fill_view(&mut view);
    assert!(matches!(view.mode, Mode::Profile { .. }) && treble_db(&view.noise_db) > -90.0);
    denoiser.clear_profile();
    denoiser.fill_view(&mut view);
    assert_eq!(view, View::default());
}
