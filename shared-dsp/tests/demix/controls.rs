//! What each control does to the sound, and what the editor is shown.

use basilar_testing::contract::Subject;
use basilar_testing::measure::{level_db, peak, tone_db};
use basilar_testing::{effect_contract, play};
use shared_dsp::Error;
use shared_dsp::demix::{Demixer, Diagnosis, Method, Source, View};
use shared_dsp::settings::Settings as _;

use super::*;

const WIDE: [Place; 3] = [Place::panned(-70.0), Place::panned(0.0), Place::panned(70.0)];

/// Two sources that are each turned down and moved, so that every control has something to change.
fn busy(method: Method) -> Settings {
    let mut settings = placed(&[Place::panned(-60.0), Place::panned(10.0)]);
    settings.method = method;
    for (source, gain_db) in settings.sources.iter_mut().zip([-6.0, -2.0]) {
        (source.gain_db, source.moved, source.new_pan) = (gain_db, true, 30.0);
    }
    settings
}

effect_contract!(Subject::<Demixer> { channel_counts: &[2, 1], scenes: vec![busy(Method::Wiener)] });

mod stems {
    use super::*;

    effect_contract!(Subject::<StemSplitter> { channel_counts: &[2, 1], scenes: vec![busy(Method::LeastDifference)] } =>
        reset_gives_silence_and_a_fresh_start
        hard_input_stays_finite_and_the_level_recovers
        moving_a_control_never_clicks
        random_use_stays_bounded_and_off_the_heap
    );
}

fn remixed(mix: &Clip, settings: &Settings) -> Clip {
    Demixer::new(stereo(RATE_HZ), Latency::Studio, settings).unwrap().render(mix)
}

#[test]
fn the_masks_controls_act_in_their_own_methods_only() {
    let mix = signal::band(RATE_HZ, 0.5, 2);
    for method in [Method::LeastDifference, Method::MaximumLikelihood, Method::Gaussian, Method::Rectangular] {
        for id in ["mask-width", "mask-floor", "energy-weight", "source-1-delay"] {
            let (control, mut moved) = (Settings::control(id).unwrap(), busy(method));
            control.set(&mut moved, 25.0);
            let changes = remixed(&mix, &moved) != remixed(&mix, &busy(method));
            assert_eq!(changes, control.has_effect(&moved, Latency::Studio), "{id} in {method:?}");
        }
    }
}

#[test]
fn with_nothing_changed_the_output_is_the_input_after_exactly_the_latency() {
    let mix = signal::band(48_000, 0.4, 2);
    for (latency, method) in LATENCIES.into_iter().zip([Method::Wiener, Method::Rectangular]) {
        let mut settings = Settings::default();
        (settings.method, settings.sources[1].low_hz) = (method, 300.0);
        let mut demixer = Demixer::new(stereo(48_000), latency, &settings).unwrap();
        let (output, delay) = (play(&mut demixer, &mix, &[441]), demixer.latency_samples());
        assert!(output.iter().zip(&mix).all(|(output, input)| output[delay..] == input[..input.len() - delay]));
    }
}

#[test]
fn a_soloed_impulse_comes_after_exactly_the_latency() {
    let mut impulse = vec![vec![0.0; 12_000]; 2];
    (impulse[0][1001], impulse[1][1001]) = (0.5, 0.5);
    let mut settings = Settings::default();
    settings.sources[1].solo = true;
    for latency in LATENCIES {
        let output = StemSplitter::new(stereo(48_000), latency, &settings).unwrap().render(&impulse);
        assert!(sdr_db(&output[..2].to_vec(), &impulse) > 40.0 && sdr_db(&output[4..6].to_vec(), &impulse) > 40.0);
    }
    for rate_hz in [8_000, 44_100, 192_000] {
        let live = Demixer::new(stereo(rate_hz), Latency::Live, &settings).unwrap();
        assert!(1000 * live.latency_samples() <= 12 * rate_hz as usize);
    }
}

#[test]
fn solo_mute_gain_and_move_act_on_their_source() {
    let images = talkers_at(&WIDE);
    let [left, centre, right] = [0, 1, 2].map(|index| images[index].clone());
    let doubled: Clip = left.iter().map(|channel| signal::scaled(channel, 2.0)).collect();
    let mirrored = vec![left[1].clone(), left[0].clone()];
    let check = |change: fn(&mut Source), expected: &[Clip]| {
        let mut settings = placed(&WIDE);
        change(&mut settings.sources[0]);
        let outputs = split(&mixed(&images), Latency::Studio, &settings);
        let sdr = sdr_db(&outputs[0], &mixed(expected));
        assert!(sdr > 14.0, "{sdr:.1} dB: {:?}", settings.sources[0]);
        assert!(sdr_db(&mixed(&outputs[1..]), &outputs[0]) > 100.0, "the stems are not those of the remix");
    };
    check(|source| source.solo = true, std::slice::from_ref(&left));
    check(|source| source.mute = true, &[centre.clone(), right.clone()]);
    check(|source| source.gain_db = 6.02, &[doubled, centre.clone(), right.clone()]);
    check(|source| (source.moved, source.new_pan) = (true, 70.0), &[mirrored, centre, right]);
}

#[test]
fn a_moved_source_keeps_its_delay() {
    let places = [delayed(-30.0, 8), delayed(0.0, -5)];
    let (images, mut settings) = (talkers_at(&places), placed(&places));
    (settings.sources[0].moved, settings.sources[0].new_pan) = (true, 30.0);
    let moved = &split(&mixed(&images), Latency::Studio, &settings)[1];
    assert!(sdr_db(moved, &image(&talker(RATE_HZ, 1), delayed(30.0, 8))) > 20.0);
}

#[test]
fn the_voice_presets_leave_the_bass_and_the_sides_alone() {
    let tone = |hz: f32, pan: f32| image(&signal::sine(RATE_HZ, 1.0, hz, 0.2), Place::panned(pan));
    let mix = mixed(&[tone(60.0, 0.0), tone(700.0, 0.0), tone(1500.0, -80.0)]);
    let gone = f64::NEG_INFINITY;
    for (name, expected_db) in [
        ("Remove Centre Voice", [0.0, gone, 0.0]),
        ("Isolate Centre Voice", [gone, 0.0, gone]),
        ("Lift Centre Voice", [0.0, 4.0, 0.0]),
    ] {
        let preset = Settings::factory_presets().into_iter().find(|preset| preset.name == name).unwrap();
        let output = remixed(&mix, &preset.settings);
        for (hz, expected_db) in [60.0, 700.0, 1500.0].into_iter().zip(expected_db) {
            let change_db = tone_db(&output[0], RATE_HZ, hz) - tone_db(&mix[0], RATE_HZ, hz);
            let is_right = if expected_db == gone { change_db < -25.0 } else { (change_db - expected_db).abs() < 0.5 };
            assert!(is_right, "{name} changes {hz} Hz by {change_db:.1} dB");
        }
    }
}

#[test]
fn sources_at_one_place_share_it_by_their_ranges() {
    let [low, high] = [150.0, 2000.0].map(|hz| image(&signal::sine(RATE_HZ, 1.0, hz, 0.2), Place::panned(0.0)));
    let mix = mixed(&[low.clone(), high.clone()]);
    let mut settings = placed(&[Place::panned(0.0), Place::panned(60.0), Place::panned(0.0)]);
    (settings.sources[0].high_hz, settings.sources[2].low_hz) = (500.0, 500.0);
    for method in [Method::Wiener, Method::MaximumLikelihood, Method::Rectangular] {
        settings.method = method;
        let stems = &split(&mix, Latency::Studio, &settings)[1..];
        assert!(sdr_db(&stems[0], &low) > 30.0 && sdr_db(&stems[2], &high) > 30.0, "{method:?}");
        assert!(sdr_db(&mixed(stems), &mix) > 100.0, "{method:?}");
    }
}

#[test]
fn isolating_the_centre_leaves_most_of_a_diffuse_sound_out() {
    let noise: Clip = UNRELATED_SEEDS.into_iter().map(|seed| signal::pink_noise(RATE_HZ, 2.0, 0.1, seed)).collect();
    let mut settings = Settings::default();
    settings.sources[1].solo = true;
    let level = level_db(&remixed(&noise, &settings).concat(), &noise.concat());
    assert!(level < -10.0, "{level:.1} dB");
}

#[test]
fn more_than_two_channels_are_refused() {
    let outcome = Demixer::new(Format::new(48_000, 6).unwrap(), Latency::Studio, &Settings::default());
    assert!(matches!(outcome, Err(Error::Channels { actual: 6, .. })));
}

/// The view after a clip, asked for 50 times a second.
pub(crate) fn view_of(clip: &[Vec<f32>], demixer: &mut Demixer) -> View {
    let mut view = View::default();
    for start in (0..clip[0].len() - 319).step_by(320) {
        play(demixer, &clip.iter().map(|channel| channel[start..][..320].to_vec()).collect::<Vec<_>>(), &[320]);
        demixer.fill_view(&mut view);
    }
    view
}

#[test]
fn the_view_shows_where_the_energy_is_and_a_reset_clears_it() {
    let tone =
        |hz: f32, amplitude: f32, pan: f32| image(&signal::sine(RATE_HZ, 1.5, hz, amplitude), Place::panned(pan));
    let (loud, quiet) = (tone(View::row_hz(30), 0.5, -70.0), tone(View::row_hz(20), 0.05, 0.0));
    for latency in LATENCIES {
        let mut demixer = Demixer::new(stereo(RATE_HZ), latency, &Settings::default()).unwrap();
        let mut view = view_of(&mixed(&[loud.clone(), quiet.clone()]), &mut demixer);
        let cells = view.energy_db.as_flattened();
        let brightest = (0..cells.len()).max_by(|&a, &b| cells[a].total_cmp(&cells[b])).unwrap();
        assert_eq!((brightest / View::COLUMNS, View::column_pan(brightest % View::COLUMNS)), (30, -70.0));
        for (level, image) in view.source_levels_db.iter().zip([&loud, &quiet]) {
            assert!((f64::from(*level) - level_db(&image.concat(), &[1.0])).abs() < 1.0, "{:?}", view.source_levels_db);
        }
        assert!(view.source_levels_db[2] < -50.0 && peak(&view.source_levels_db[3..]) == -View::FLOOR_DB);
        assert_eq!(view.diagnosis, Diagnosis::Panned);

        demixer.reset();
        demixer.fill_view(&mut view);
        assert!(view == View::default());
    }
}
