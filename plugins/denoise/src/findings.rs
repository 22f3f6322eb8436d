//! What was found and removed in the last seconds, in the words that the command uses.

use basilar_kit::{theme, widgets};
use egui::{Align, Label, Layout, Rect, RichText, Ui, vec2};
use shared_dsp::denoise::{Findings, Outcome};

/// A tracker needs about this long, and until then "nothing found" would be a false alarm.
const SETTLING_SECONDS: f32 = 1.0;

pub(crate) fn show(ui: &mut Ui, plot: Rect, findings: &Findings, has_profile: bool) {
    if findings.seconds < SETTLING_SECONDS {
        return;
    }
    let advice = match findings.outcome {
        Outcome::NoiseMissed if has_profile => " Learn the noise again, or try Voice on speech.",
        Outcome::NoiseMissed => " If that is noise, learn it, or try Voice on speech.",
        Outcome::NoiseLeft => " Check Reduction, Sensitivity and Mix.",
        Outcome::NoVoice => " For music, switch Voice off.",
        _ if findings.has_parted_channels => " Channels with unlike noise are cleaned apart.",
        _ => "",
    };
    let colour = if findings.outcome.is_warning() { theme::WARNING } else { theme::DIM };
    let words = RichText::new(format!("Lately: {findings}.{advice}")).font(theme::font(12.0)).color(colour);
    widgets::place(ui, plot.shrink2(vec2(8.0, 4.0)), Layout::top_down(Align::Min), |ui| {
        ui.add(Label::new(words).wrap().selectable(false));
    });
}
