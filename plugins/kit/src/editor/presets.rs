//! The preset menu: the factory's presets, then the user's files.

use egui::{Popup, Response, RichText, ScrollArea, Ui};
use shared_dsp::settings::{Preset, Settings};

use super::{Controls, Library};
use crate::{theme, widgets};

const MENU_WIDTH: f32 = 190.0;

pub(crate) struct Presets<S> {
    pub(crate) library: Library,
    factory: Vec<Preset<S>>,
    /// Each file's name, and its settings or the reason why it has none.
    own: Vec<(String, Result<S, String>)>,
    kept_ids: &'static [&'static str],
    last_chosen: Option<String>,
}

impl<S: Settings> Presets<S> {
    pub(super) fn new(kept_ids: &'static [&'static str]) -> Self {
        let mut factory = S::factory_presets();
        if !factory.iter().any(|preset| preset.settings == S::default()) {
            factory.insert(0, Preset::new("Default", S::default()));
        }
        let library = Library::new(&format!("presets/{}", S::EFFECT), "toml");
        Self { library, factory, own: Vec::new(), kept_ids, last_chosen: None }
    }

    pub(super) fn rescan(&mut self) {
        let load = |name: &str| self.library.load(name, Preset::<S>::from_bytes).map(|preset| preset.settings);
        self.own = self.library.names().into_iter().map(|name| (name.clone(), load(&name))).collect();
    }

    pub(super) fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let help = "Loads a factory preset or one of your own.";
        let menu = widgets::menu_button(ui, "Presets", &self.title(controls), MENU_WIDTH, help);
        if menu.clicked() {
            self.rescan();
        }
        let factory = self.factory.iter().map(|preset| preset.name.as_str());
        let names: Vec<_> = factory.chain(self.own.iter().map(|(name, _)| name.as_str())).collect();
        match choose(&menu, &names, self.factory.len()).map(|index| self.entry(index)) {
            Some((name, Ok(settings))) => {
                controls.set_all(&self.with_kept_controls(settings, controls));
                self.last_chosen = Some(name);
            }
            Some((_, Err(message))) => controls.notify(message),
            None => {}
        }

        let save = widgets::button(ui, "Save", "Saves these settings as a preset of your own.");
        match self.library.save_dialog(&save, &|name| Preset::new(name, controls.settings::<S>()).to_text()) {
            Some(Ok(name)) => {
                self.last_chosen = Some(name);
                self.rescan();
            }
            Some(Err(message)) => controls.notify(message),
            None => {}
        }
    }

    /// By its place in the menu.
    fn entry(&self, index: usize) -> (String, Result<S, String>) {
        match self.factory.get(index) {
            Some(preset) => (preset.name.clone(), Ok(preset.settings)),
            None => self.own[index - self.factory.len()].clone(),
        }
    }

    fn with_kept_controls(&self, mut settings: S, controls: &Controls) -> S {
        for control in self.kept_ids.iter().filter_map(|id| S::control(id)) {
            control.set(&mut settings, controls.value(control.id()));
        }
        settings
    }

    /// The name of the preset that the settings equal, so that it is right after undo, A/B or loading a project.
    fn title(&self, controls: &Controls) -> String {
        let is_current = |settings: &S| {
            let mut compared = S::controls().iter().filter(|control| !self.kept_ids.contains(&control.id()));
            compared.all(|control| {
                controls.parameter(control.id()).nearest_valid(control.get(settings)) == controls.value(control.id())
            })
        };
        let factory = self.factory.iter().map(|preset| (&preset.name, &preset.settings));
        let own = self.own.iter().filter_map(|(name, settings)| Some((name, settings.as_ref().ok()?)));
        let equal = factory.chain(own).filter(|(_, settings)| is_current(settings)).map(|(name, _)| name);
        match (equal.min_by_key(|&name| Some(name) != self.last_chosen.as_ref()), &self.last_chosen) {
            (Some(name), _) => name.clone(),
            (None, Some(name)) => format!("{name} (edited)"),
            (None, None) => "Custom".to_owned(),
        }
    }
}

/// Lists `names` under the menu's button while it is open, and returns the index of the one that is clicked.
fn choose(menu: &Response, names: &[&str], first_own: usize) -> Option<usize> {
    let mut chosen = None;
    let list = |ui: &mut Ui| {
        for (index, &name) in names.iter().enumerate() {
            if index == 0 || index == first_own {
                ui.label(RichText::new(if index == 0 { "Factory" } else { "Your own" }).small().color(theme::DIM));
            }
            if ui.button(name).clicked() {
                chosen = Some(index);
            }
        }
    };
    Popup::menu(menu).width(MENU_WIDTH).gap(4.0).show(|ui| ScrollArea::vertical().max_height(420.0).show(ui, list));
    chosen
}
