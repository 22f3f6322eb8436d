//! The habits that all editors share, tried on the denoiser. Reduction runs from 0 to 40 dB and starts at 12.

use basilar_denoise::Denoise;
use basilar_testing::measure::{error_db, peak, sharpest_edge};
use basilar_testing::signal;
use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, TouchPhase, vec2};

use super::{RATE_HZ, User};

fn wheel(user: &mut User<Denoise>, label: &str, notches: f32) {
    let turn = Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, notches),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    };
    user.act([Event::PointerMoved(user.find(label)), turn]);
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut user = User::<Denoise>::new();
    user.drag("Reduction", vec2(0.0, -50.0));
    assert_eq!(user.settings().reduction_db, 22.0);
    user.assert_one_gesture(&["reduction"]);
    user.drag_from(user.find("Reduction"), vec2(0.0, 50.0), Modifiers::SHIFT);
    assert_eq!(user.settings().reduction_db, 21.0);
    user.assert_one_gesture(&["reduction"]);
}

#[test]
fn the_wheel_turns_the_knob_under_the_pointer_and_is_undone_as_one() {
    let mut user = User::<Denoise>::new();
    wheel(&mut user, "Reduction", 2.0);
    user.assert_one_gesture(&["reduction"]);
    wheel(&mut user, "Reduction", -1.0);
    assert_eq!(user.settings().reduction_db, 12.8);
    user.click("Undo");
    assert_eq!(user.settings().reduction_db, 12.0);
}

#[test]
fn a_double_click_takes_a_typed_value_with_its_unit() {
    let mut user = User::<Denoise>::new();
    user.type_into("Reduction", "7.5 dB");
    user.press(Modifiers::NONE, Key::Enter);
    assert_eq!(user.settings().reduction_db, 7.5);
    user.assert_one_gesture(&["reduction"]);

    user.type_into("Reduction", "30");
    user.press(Modifiers::NONE, Key::Escape);
    user.type_into("Reduction", "loud");
    user.press(Modifiers::NONE, Key::Enter);
    assert_eq!(user.settings().reduction_db, 7.5);
    assert!(user.sees("Reduction takes a value from 0.0 dB to 40.0 dB"));
}

#[test]
fn a_command_click_resets() {
    let mut user = User::<Denoise>::new();
    user.automate("reduction", 30.0);
    user.click_with("Reduction", Modifiers::COMMAND);
    assert_eq!(user.settings().reduction_db, 12.0);
    user.assert_one_gesture(&["reduction"]);
}

#[test]
fn the_keyboard_reaches_and_moves_a_knob() {
    let mut user = User::<Denoise>::new();
    user.click("Reduction");
    user.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(user.settings().reduction_db, 12.8);
    user.press(Modifiers::NONE, Key::Tab);
    user.press(Modifiers::NONE, Key::Enter);
    user.act([Event::Text("-3".into())]);
    user.press(Modifiers::NONE, Key::Enter);
    assert_eq!(user.settings().sensitivity_db, -3.0);
}

#[test]
fn undo_takes_back_the_users_edits_and_leaves_automation_alone() {
    let mut user = User::<Denoise>::new();
    user.drag("Reduction", vec2(0.0, -50.0));
    user.drag("Reduction", vec2(0.0, -50.0));
    user.automate("mix", 40.0);
    user.click("Undo");
    assert_eq!(user.settings().reduction_db, 22.0);
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!((user.settings().reduction_db, user.settings().mix_percent), (12.0, 40.0));
    user.click("Redo");
    assert_eq!(user.settings().reduction_db, 22.0);
}

#[test]
fn a_and_b_hold_two_settings() {
    let mut user = User::<Denoise>::new();
    user.click("B");
    user.drag("Reduction", vec2(0.0, -50.0));
    user.click("A");
    assert_eq!(user.settings().reduction_db, 12.0);
    user.click("B");
    assert_eq!(user.settings().reduction_db, 22.0);
    user.click("Copy");
    user.click("A");
    assert_eq!(user.settings().reduction_db, 22.0);
}

#[test]
fn a_control_with_no_effect_ignores_the_pointer() {
    let mut user = User::<Denoise>::new();
    user.click("Expert");
    user.click("Method");
    user.click("PF");
    user.assert_one_gesture(&["method"]);
    user.drag("Smoothing", vec2(0.0, -50.0));
    wheel(&mut user, "Smoothing", 3.0);
    user.assert_one_gesture(&[]);
}

#[test]
fn edits_show_at_once_while_the_transport_is_stopped() {
    let mut user = User::<Denoise>::new();
    user.stop_transport();
    user.drag("Reduction", vec2(0.0, -50.0));
    user.pause();
    assert_eq!((user.reads("Reduction"), user.settings().reduction_db), (22.0, 12.0));
    user.automate("reduction", 5.0);
    assert_eq!(user.reads("Reduction"), 5.0);
}

#[test]
fn closing_the_window_ends_a_drag() {
    let mut user = User::<Denoise>::new();
    let pos = user.find("Reduction");
    let press = Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, modifiers: Modifiers::NONE };
    user.act([Event::PointerMoved(pos), press, Event::PointerMoved(pos - vec2(0.0, 30.0))]);
    user.close();
    user.assert_one_gesture(&["reduction"]);
}

#[test]
fn two_editors_work_apart_at_any_zoom_and_close_in_either_order() {
    for closed_first in 0..2 {
        let mut users = [User::<Denoise>::new(), User::new()];
        users[1].click("Zoom");
        users[1].click("200 %");
        assert_eq!(users.each_ref().map(|user| user.harness.ctx.zoom_factor()), [1.0, 2.0]);
        // A host enlarges the window to match.
        users[1].harness.set_size(vec2(1000.0, 640.0));
        users[closed_first].close();
        let open = &mut users[1 - closed_first];
        open.pause();
        open.type_into("Reduction", "20");
        open.press(Modifiers::NONE, Key::Enter);
        assert_eq!(open.settings().reduction_db, 20.0);
        assert_eq!(users[closed_first].settings().reduction_db, 12.0);
    }
}

#[test]
fn the_clip_light_stays_on_until_it_is_clicked() {
    let mut user = User::<Denoise>::new();
    user.automate("output-gain", 24.0);
    user.play(&signal::band(RATE_HZ, 0.3, 2), &[]);
    user.play(&vec![vec![0.0; 12_000]; 2], &[]);
    assert!(user.sees("In level"));
    user.click("Out clipped");
    assert!(user.sees("Out level"));
}

#[test]
fn a_change_of_latency_needs_no_help_from_the_host_and_does_not_click() {
    let mut user = User::<Denoise>::new();
    user.automate("reduction", 0.0);
    user.stop_transport();
    let mut tone = signal::sine(RATE_HZ, 0.4, 105.0, 0.5);
    tone.rotate_left(100);
    let clip = [tone.clone(), tone];
    user.play(&clip, &[]);
    let mut output = user.play(&clip, &[]).remove(0);
    let studio = output.clone();
    for mode in ["Live", "Studio"] {
        user.click(mode);
        output.extend(user.play(&clip, &[]).remove(0));
        let (ending, studio_ending) = (&output[output.len() - 2000..], &studio[studio.len() - 2000..]);
        assert!(peak(ending) > 0.4);
        assert_eq!(error_db(ending, studio_ending) < -60.0, mode == "Studio", "the delay in {mode}");
    }
    assert!(sharpest_edge(&output) < 0.005, "{}", sharpest_edge(&output));
}
