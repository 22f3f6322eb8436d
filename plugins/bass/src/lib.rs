//! Basilar Bass: low notes heard on speakers that cannot play them.

mod page;

use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, Vst3SubCategory};
use basilar_kit::{Product, layout};
use shared_dsp::bass::VirtualBass;

pub struct Bass;

impl Product for Bass {
    const NAME: &str = "Basilar Bass";
    const DESCRIPTION: &str = "Low notes heard on speakers that cannot play them";
    const CLAP_ID: &str = "basilar.bass";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Mastering, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarBass.....";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Mastering];
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 1)];

    type Effect = VirtualBass;
    type Link = ();
    type Companion = ();
    type Page = page::BassPage;
}
