//! Basilar Denoise: takes steady noise out of music and speech, or keeps only the voice.

mod findings;
mod learning;
mod page;
mod presence;
mod spectrum;

use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, Vst3SubCategory};
use basilar_kit::{Product, Switch, layout};
use shared_dsp::denoise::Denoiser;

const LEARN: &str = "learn";

pub struct Denoise;

impl Product for Denoise {
    const NAME: &str = "Basilar Denoise";
    const DESCRIPTION: &str = "Takes steady noise out of music and speech, or keeps only the voice";
    const CLAP_ID: &str = "basilar.denoise";
    const CLAP_FEATURES: &[ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarDenoise..";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Restoration];
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 1), layout(6, 6), layout(8, 8)];
    const SWITCHES: &[Switch] = &[Switch {
        id: LEARN,
        name: "Learn",
        help: "Switch on while only the noise is playing, and off again to use what was learned.",
    }];

    type Effect = Denoiser;
    type Link = learning::ProfileLink;
    type Companion = learning::Learner;
    type Page = page::DenoisePage;
}
