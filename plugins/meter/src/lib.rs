//! Basilar Meter: how much a chain changes the timbre and the space, against a reference on the sidechain.

mod analysis;
mod feed;
mod page;
mod tap;

use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, PortNames, Vst3SubCategory, new_nonzero_u32};
use basilar_kit::{Product, layout};

pub use analysis::{Analysis, Readout};

pub struct Meter;

const REFERENCE: PortNames = PortNames { aux_inputs: &["Reference"], ..PortNames::const_default() };

impl Product for Meter {
    const NAME: &str = "Basilar Meter";
    const DESCRIPTION: &str = "Measures how much processing changes the timbre and the space";
    const CLAP_ID: &str = "basilar.meter";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Analyzer, ClapFeature::Stereo, ClapFeature::Surround];
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarMeter....";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
    // VST3 hosts refuse a sidechain of another width than the main bus.
    const LAYOUTS: &[AudioIOLayout] = &[
        AudioIOLayout { aux_input_ports: &[new_nonzero_u32(2)], names: REFERENCE, ..layout(2, 2) },
        AudioIOLayout { aux_input_ports: &[new_nonzero_u32(6)], names: REFERENCE, ..layout(6, 6) },
    ];
    const HAS_LIVE_MODE: bool = false;

    type Effect = tap::Tap;
    type Link = Analysis;
    type Companion = feed::Feed;
    type Page = page::MeterPage;
}
