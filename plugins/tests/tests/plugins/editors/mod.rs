//! The editors under egui_kittest, worked with a pointer and keys as a user would.

mod every_editor;
mod habits;
mod meter;
mod pictures;
mod presets;

use std::ops::{Deref, DerefMut};

use basilar_kit::{Edit, Product, Rig};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use tempfile::TempDir;

const RATE_HZ: u32 = 48_000;

/// An open editor with an empty folder of presets, and a hand to work it.
struct User<P: Product> {
    rig: Rig<P>,
    presets: TempDir,
}

impl<P: Product> Deref for User<P> {
    type Target = Rig<P>;

    fn deref(&self) -> &Rig<P> {
        &self.rig
    }
}

impl<P: Product> DerefMut for User<P> {
    fn deref_mut(&mut self) -> &mut Rig<P> {
        &mut self.rig
    }
}

impl<P: Product> User<P> {
    fn new() -> Self {
        let presets = TempDir::new().unwrap();
        Self { rig: Rig::new(presets.path()), presets }
    }

    fn find(&self, label: &str) -> Pos2 {
        self.harness.get_by_label(label).rect().center()
    }

    fn sees(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    /// The number that a knob or bar shows.
    fn reads(&self, label: &str) -> f64 {
        self.harness.get_by_label(label).accesskit_node().numeric_value().unwrap()
    }

    fn act(&mut self, events: impl IntoIterator<Item = Event>) {
        for event in events {
            self.harness.event(event);
            self.harness.step();
        }
        self.harness.run_steps(2);
    }

    /// Long enough that the next click is no double click, and the next nudge a step of undo of its own.
    fn pause(&mut self) {
        self.harness.run_steps(24);
    }

    fn click_with(&mut self, label: &str, modifiers: Modifiers) {
        self.drag_from(self.find(label), Vec2::ZERO, modifiers);
    }

    fn click(&mut self, label: &str) {
        self.click_with(label, Modifiers::NONE);
    }

    fn drag(&mut self, label: &str, by: Vec2) {
        self.drag_from(self.find(label), by, Modifiers::NONE);
    }

    fn drag_from(&mut self, from: Pos2, by: Vec2, modifiers: Modifiers) {
        let button = |pos, pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers };
        let steps: u8 = if by == Vec2::ZERO { 0 } else { 4 };
        let moves = (1..=steps).map(|step| Event::PointerMoved(from + by * f32::from(step) / 4.0));
        let start = [Event::ModifiersChanged(modifiers), Event::PointerMoved(from), button(from, true)];
        self.act(
            start.into_iter().chain(moves).chain([button(from + by, false), Event::ModifiersChanged(Modifiers::NONE)]),
        );
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }

    /// Double-clicks a control and types over its value, leaving the last key to the caller.
    fn type_into(&mut self, label: &str, text: &str) {
        self.pause();
        let pos = self.find(label);
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        self.act([Event::PointerMoved(pos), button(true), button(false), button(true), button(false)]);
        self.act([Event::Text(text.to_owned())]);
    }

    /// Checks that the host was told of exactly one whole gesture on each of `ids`, and of nothing else.
    #[track_caller]
    fn assert_one_gesture(&self, ids: &[&str]) {
        let edits = self.take_edits();
        let mut count = 0;
        for id in ids {
            let [begin, set, end] = [Edit::Begin, Edit::Set, Edit::End].map(|edit| edit(id.to_string()));
            let mut own: Vec<_> = edits.iter().filter(|edit| [&begin, &set, &end].contains(edit)).collect();
            count += own.len();
            own.dedup_by(|a, b| a == b && **a == set);
            assert_eq!(own, [&begin, &set, &end]);
        }
        assert_eq!(count, edits.len(), "{edits:?}");
    }
}
