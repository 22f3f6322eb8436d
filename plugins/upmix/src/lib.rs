//! Basilar Upmix, Basilar Upmix 7.1 and Basilar Upmix 7.1.4: spread a stereo mix over surround.
//!
//! Each has one output width, since Ardour aborts on a plugin that offers both 2 to 2 and 2 to 6.

mod page;
mod room;

use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, Vst3SubCategory};
use basilar_kit::{Product, layout};
use shared_dsp::settings::Choice;
use shared_dsp::upmix::{HeightUpmixer, Layout, Settings, Upmixer};

const LAYOUT: &str = "layout";
/// These describe the speakers and the source, not the sound that is wanted.
const KEPT_BY_PRESETS: &[&str] = &[LAYOUT, "align"];
const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::AudioEffect, ClapFeature::Mixing, ClapFeature::Surround];
const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];

/// Ends the Layout parameter at the last layout that a plugin has the outputs for.
fn highest_layout(control_id: &str, widest: Layout) -> Option<f32> {
    let position = Layout::OPTIONS.iter().position(|option| option.0 == widest)?;
    (control_id == LAYOUT).then_some(position as f32)
}

pub struct Upmix;

impl Product for Upmix {
    const NAME: &str = "Basilar Upmix";
    const DESCRIPTION: &str = "Spreads stereo over 3.0, quad, 5.0 or 5.1";
    const CLAP_ID: &str = "basilar.upmix";
    const CLAP_FEATURES: &[ClapFeature] = CLAP_FEATURES;
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarUpmix....";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = VST3_SUBCATEGORIES;
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 6)];
    const KEPT_BY_PRESETS: &[&str] = KEPT_BY_PRESETS;

    type Effect = Upmixer;
    type Link = ();
    type Companion = ();
    type Page = page::UpmixPage;

    fn highest_value(control_id: &str) -> Option<f32> {
        highest_layout(control_id, Layout::FiveOne)
    }
}

pub struct Upmix71;

impl Product for Upmix71 {
    const NAME: &str = "Basilar Upmix 7.1";
    const DESCRIPTION: &str = "Spreads stereo over 7.1";
    const CLAP_ID: &str = "basilar.upmix-7-1";
    const CLAP_FEATURES: &[ClapFeature] = CLAP_FEATURES;
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarUpmix7.1.";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = VST3_SUBCATEGORIES;
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 8)];
    const KEPT_BY_PRESETS: &[&str] = KEPT_BY_PRESETS;

    type Effect = Upmixer;
    type Link = ();
    type Companion = ();
    type Page = page::UpmixPage;

    fn initial_settings() -> Settings {
        let mut settings = Settings::default();
        settings.layout = Layout::SevenOne;
        settings
    }

    fn highest_value(control_id: &str) -> Option<f32> {
        highest_layout(control_id, Layout::SevenOne)
    }
}

pub struct Upmix714;

impl Product for Upmix714 {
    const NAME: &str = "Basilar Upmix 7.1.4";
    const DESCRIPTION: &str = "Spreads stereo over a bed with top speakers, from 5.1.2 to 7.1.4";
    const CLAP_ID: &str = "basilar.upmix-7-1-4";
    const CLAP_FEATURES: &[ClapFeature] = CLAP_FEATURES;
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarUpmix714.";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = VST3_SUBCATEGORIES;
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 12)];
    const KEPT_BY_PRESETS: &[&str] = KEPT_BY_PRESETS;

    type Effect = HeightUpmixer;
    type Link = ();
    type Companion = ();
    type Page = page::UpmixPage;

    fn initial_settings() -> Settings {
        let mut settings = Settings::default();
        settings.layout = Layout::SevenOneFour;
        settings
    }
}
