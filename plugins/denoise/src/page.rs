//! The denoiser's controls, and its mode in words.

use basilar_kit::widgets;
use basilar_kit::{Library, Page, Scene, theme};
use egui::{Color32, Popup, Ui};
use shared_dsp::denoise::{CURVE_POINTS, Mode, NoiseProfile, Settings, View};

use crate::learning::ProfileLink;
use crate::presence::PresenceLight;
use crate::spectrum::{self, Spectrum};
use crate::{LEARN, findings};

pub struct DenoisePage {
    spectrum: Spectrum,
    presence: PresenceLight,
    profiles: Library,
}

impl Default for DenoisePage {
    fn default() -> Self {
        Self {
            spectrum: Spectrum::default(),
            presence: PresenceLight::default(),
            profiles: Library::new("profiles", "toml"),
        }
    }
}

impl Page for DenoisePage {
    type Settings = Settings;
    type View = View;
    type Link = ProfileLink;

    const ACCENT: Color32 = theme::SKY;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let mut stored = scene.link.stored();
        if let Some(complaint) = stored.complaint.take() {
            scene.controls.notify(complaint);
        }
        let learned_seconds = (!stored.profile.is_empty()).then(|| stored.profile.seconds());
        drop(stored);

        // From the editor's own state, which is right even when the host has stopped calling the audio thread.
        let (colour, words, progress) = match (scene.controls.is_on(LEARN), learned_seconds, scene.view.mode) {
            (true, _, Mode::Learning { seconds, progress }) => {
                let advice = if progress < 1.0 { "keep playing the noise alone" } else { "enough, switch Learn off" };
                (theme::ORANGE, format!("Learning, {seconds:.1} s: {advice}"), Some(progress))
            }
            (true, ..) => (theme::ORANGE, "Learning: play the noise alone".to_owned(), Some(0.0)),
            (_, Some(seconds), _) if scene.settings.voice => {
                (theme::GREEN, format!("Keeping the voice, with a profile of {seconds:.1} s"), None)
            }
            (_, None, _) if scene.settings.voice => (theme::GREEN, "Keeping the voice".to_owned(), None),
            (_, Some(seconds), Mode::Profile { drift_db }) if drift_db.abs() >= 1.0 => {
                (theme::GREEN, format!("Using a profile of {seconds:.1} s; the noise is now {drift_db:+.0} dB"), None)
            }
            (_, Some(seconds), _) => (theme::GREEN, format!("Using a profile of {seconds:.1} s"), None),
            (_, None, _) => (theme::SKY, "No profile: tracking the noise".to_owned(), None),
        };
        widgets::headline(ui, colour, &words, spectrum::SERIES);
        if let Some(progress) = progress {
            widgets::progress(ui, colour, progress);
        }
        let noise_is_stale =
            learned_seconds.is_none() && !scene.settings.voice && matches!(scene.view.mode, Mode::Profile { .. });
        let plot_area = self.spectrum.show(ui, scene, noise_is_stale);
        findings::show(ui, plot_area, &scene.view.findings, learned_seconds.is_some());
    }

    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        widgets::column(ui, "Keep only", 80.0, |ui| {
            widgets::coloured_switch(ui, scene.controls, "voice", "Voice", theme::GREEN);
            self.presence.show(ui, scene.settings.voice.then_some(scene.view.voice_presence));
        });
        widgets::divider(ui);
        widgets::big_knob(ui, scene.controls, "reduction", "Reduction");
        widgets::knob(ui, scene.controls, "sensitivity", "Sensitivity");
        widgets::knob(ui, scene.controls, "smoothing", "Smoothing");
        widgets::divider(ui);
        widgets::column(ui, "Noise profile", 150.0, |ui| self.profile_buttons(ui, scene));
        widgets::column(ui, "Listen to", 80.0, |ui| widgets::switch(ui, scene.controls, "listen", "Removed"));
        widgets::divider(ui);
        widgets::knob(ui, scene.controls, "mix", "Mix");
        widgets::knob(ui, scene.controls, "output-gain", "Output");
    }

    fn drawer(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        widgets::row(ui, scene.controls, "method", "Method");
        let is_mono = scene.format.is_some_and(|format| format.channels() == 1);
        ui.add_enabled_ui(!is_mono, |ui| widgets::row(ui, scene.controls, "stereo-link", "Stereo Link"));
        ui.add_space(8.0);
        widgets::heading(ui, "Reduction curve");
        for point in 0..CURVE_POINTS {
            let [offset, frequency] = spectrum::point_ids(point);
            widgets::pair(ui, |left, right| {
                widgets::bar(left, scene.controls, &frequency, &format!("{} at", point + 1));
                widgets::bar(right, scene.controls, &offset, "adds");
            });
        }
    }
}

impl DenoisePage {
    fn profile_buttons(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let has_profile = !scene.link.stored().profile.is_empty();
        let mut replacement = None;
        widgets::pair(ui, |left, right| {
            widgets::coloured_switch(left, scene.controls, LEARN, "Learn", theme::ORANGE);
            let help = "Drops the profile and goes back to tracking the noise.";
            if widgets::button_if(right, has_profile, "Reset", help).clicked() {
                replacement = Some(Ok(NoiseProfile::new()));
            }
        });
        widgets::pair(ui, |left, right| {
            let import = widgets::button(left, "Import", "Uses a profile from your folder of them.");
            Popup::menu(&import).width(260.0).gap(4.0).show(|ui| {
                if let Some(name) = self.profiles.menu(ui) {
                    replacement = Some(self.profiles.load(&name, NoiseProfile::from_bytes));
                }
            });
            let help = "Saves the profile as a file, for other projects and for the command line.";
            let export = widgets::button_if(right, has_profile, "Export", help);
            if let Some(Err(message)) = self.profiles.save_dialog(&export, &|_| scene.link.stored().profile.to_text()) {
                scene.controls.notify(message);
            }
        });
        match replacement {
            Some(Ok(profile)) => {
                scene.link.replace(profile);
                scene.controls.touch(LEARN);
            }
            Some(Err(message)) => scene.controls.notify(message),
            None => {}
        }
    }
}
