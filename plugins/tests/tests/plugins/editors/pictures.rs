//! Working in each effect's picture.

use basilar_bass::Bass;
use basilar_demix::Demix;
use basilar_denoise::Denoise;
use basilar_testing::measure::peak;
use basilar_testing::signal;
use basilar_upmix::Upmix;
use egui::{Modifiers, vec2};
use shared_dsp::upmix::Role;

use super::{RATE_HZ, User};

#[test]
fn a_point_of_the_reduction_curve_is_dragged_both_ways() {
    let mut user = User::<Denoise>::new();
    let from = user.find("Curve 3 Offset handle");
    user.drag("Curve 3 Offset handle", vec2(60.0, 48.0));
    let point = user.settings().curve[2];
    assert!(point.frequency_hz > 1300.0 && point.offset_db > 3.0, "{point:?}");
    assert!(user.find("Curve 3 Offset handle").distance(from + vec2(60.0, 48.0)) < 1.0);
    user.assert_one_gesture(&["curve-3-frequency", "curve-3-offset"]);
}

#[test]
fn the_denoiser_says_its_mode_and_reset_shows_with_the_transport_stopped() {
    let mut user = User::<Denoise>::new();
    let hiss = |seconds| [1, 2].map(|seed| signal::white_noise(RATE_HZ, seconds, 0.01, seed));
    assert!(user.sees("No profile: tracking the noise"));
    user.click("Learn");
    assert!(user.sees("Learning: play the noise alone"));
    user.play(&hiss(1.0), &[]);
    assert!(user.sees("Learning, "));
    user.click("Learn");
    user.play(&hiss(0.1), &[]);
    assert!(user.sees("Using a profile") && user.saved_field("noise-profile").is_some());

    user.stop_transport();
    user.take_edits();
    user.click("Reset");
    assert!(user.sees("No profile") && user.saved_field("noise-profile").is_none());
    user.assert_one_gesture(&["learn"]);
    user.click("Learn");
    assert!(user.sees("Learning"));
}

#[test]
fn voice_lights_up_on_words_and_the_denoiser_says_what_it_removed() {
    let mut user = User::<Denoise>::new();
    assert!(user.sees("Voice presence: Off"));
    user.click("Voice");
    let hiss = signal::white_noise(RATE_HZ, 1.7, 0.01, 1);
    user.play(&[hiss.clone(), hiss.clone()], &[]);
    assert!(user.sees("Keeping the voice") && user.sees("Voice presence: Not heard") && user.sees("heard no voice"));
    let words = signal::sum(&[&basilar_testing::speech::talker(RATE_HZ, 1.7, 120.0), &hiss]);
    user.play(&[words.clone(), words], &[]);
    assert!(user.sees("Voice presence: Heard") && user.sees("and turned it down by"));
}

#[test]
fn learning_music_gets_a_warning() {
    let mut user = User::<Denoise>::new();
    for seconds in [2.0, 0.05] {
        user.click("Learn");
        user.play(&signal::band(RATE_HZ, seconds, 2), &[]);
    }
    user.pause();
    assert!(user.sees("changes as speech or music does"));
}

#[test]
fn learning_too_briefly_is_explained() {
    let mut user = User::<Denoise>::new();
    for _ in 0..2 {
        user.click("Learn");
        user.play(&signal::band(RATE_HZ, 0.03, 2), &[]);
    }
    user.pause();
    assert!(user.sees("Nothing was learned"));
}

#[test]
fn the_speakers_roll_off_is_a_handle_and_the_note_is_named() {
    let mut user = User::<Bass>::new();
    user.drag("Speaker Cutoff handle", vec2(80.0, 0.0));
    assert!((160.0..180.0).contains(&user.settings().cutoff_hz), "{}", user.settings().cutoff_hz);
    user.assert_one_gesture(&["cutoff"]);
    let low_e = signal::melody(RATE_HZ, 0.8, &[41.2], 2.0, 0.3);
    user.play(&[low_e.clone(), low_e], &[]);
    assert!(user.sees("E1 at 41 Hz") && !user.sees("E2"));
}

#[test]
fn a_source_is_dragged_resized_and_moved_in_the_map() {
    let mut user = User::<Demix>::new();
    user.drag("Source 2 Position handle", vec2(90.0, 0.0));
    assert!((user.settings().sources[1].position - 20.0).abs() < 0.2);
    user.assert_one_gesture(&["source-2-position"]);

    user.drag("Source 2 Low handle", vec2(0.0, -80.0));
    user.drag("Source 2 High handle", vec2(0.0, 400.0));
    let source = user.settings().sources[1];
    assert!(
        source.low_hz > 80.0 && source.high_hz > source.low_hz && source.high_hz < 2.0 * source.low_hz,
        "{source:?}"
    );

    user.click("Source 1 Move");
    user.drag("Source 1 New Pan handle", vec2(-180.0, 0.0));
    assert!((user.settings().sources[0].new_pan + 40.0).abs() < 0.2);
    user.pause();
    user.click_with("Source 1 New Pan handle", Modifiers::COMMAND);
    assert_eq!(user.settings().sources[0].new_pan, 0.0);
}

#[test]
fn detect_places_the_sources_as_one_step_of_undo() {
    let mut user = User::<Demix>::new();
    let pans = [-60.0, -20.0, 15.0, 70.0];
    user.click("Detect");
    user.play(&vec![vec![0.0; 24_000]; 2], &[]);
    assert!(user.sees("Detecting"));
    user.play(&signal::panned(&signal::quartet(RATE_HZ, 6.2), &pans), &[]);
    let found: Vec<f32> = user.settings().active_sources().iter().map(|source| source.position).collect();
    assert!(found.len() == 4 && found.iter().zip(pans).all(|(found, pan)| (found - pan).abs() < 2.0), "{found:?}");
    user.click("Undo");
    assert_eq!(user.settings(), Default::default());
}

#[test]
fn mono_into_the_demixer_is_explained() {
    let mut user = User::<Demix>::new();
    user.click("Detect");
    user.play(&vec![signal::band(RATE_HZ, 6.2, 1).remove(0); 2], &[]);
    assert!(user.sees("The input is mono") && user.sees("The sources stay as they were"));
    assert_eq!(user.settings(), Default::default());
}

#[test]
fn a_click_on_a_speaker_solos_it_and_the_downmix_is_no_longer_exact() {
    let mut user = User::<Upmix>::new();
    assert!(user.sees("The downmix is exact"));
    user.click("Solo Centre");
    assert!(user.settings().is_soloed(Role::Centre) && user.sees("not exact, because of Solo Centre"));
    let output = user.play(&signal::band(RATE_HZ, 0.4, 2), &[]);
    assert_eq!(
        output.iter().map(|channel| peak(channel) > 0.0).collect::<Vec<_>>(),
        [false, false, true, false, false, false]
    );
}

#[test]
fn both_editors_name_an_inverted_channel_and_say_when_it_is_corrected() {
    fn check<P: basilar_kit::Product>() {
        let (mut user, mut clip) = (User::<P>::new(), signal::band(RATE_HZ, 1.0, 2));
        clip[1] = signal::scaled(&clip[1], -1.0);
        user.play(&clip, &[]);
        assert!(user.sees("Turn Align on: the right channel is inverted"));
        user.click("Align");
        assert!(user.sees("Aligned: the right channel is inverted"));
    }
    check::<Demix>();
    check::<Upmix>();
}
