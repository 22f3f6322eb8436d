//! Basilar Demix and Basilar Demix Stems: take a stereo mix apart.

mod detect;
mod map;
mod page;

use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, PortNames, Vst3SubCategory, new_nonzero_u32};
use basilar_kit::{Product, layout};
use shared_dsp::demix::{Demixer, MAX_SOURCES, VoiceSplitter};

const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::AudioEffect, ClapFeature::Mixing, ClapFeature::Stereo];
const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];

pub struct Demix;

impl Product for Demix {
    const NAME: &str = "Basilar Demix";
    const DESCRIPTION: &str = "Solos, mutes, turns up or moves the voice and the sources in a stereo mix";
    const CLAP_ID: &str = "basilar.demix";
    const CLAP_FEATURES: &[ClapFeature] = CLAP_FEATURES;
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarDemix....";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = VST3_SUBCATEGORIES;
    const LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 1)];
    const KEPT_BY_PRESETS: &[&str] = &["align"];

    type Effect = Demixer;
    type Link = detect::DetectLink;
    type Companion = detect::Listener;
    type Page = page::DemixPage;
}

/// A plugin of its own, so that a track that wants only the remix is not given seven more buses.
pub struct DemixStems;

impl Product for DemixStems {
    const NAME: &str = "Basilar Demix Stems";
    const DESCRIPTION: &str = "Sends the voice and each source in a stereo mix to an output of its own";
    const CLAP_ID: &str = "basilar.demix-stems";
    const CLAP_FEATURES: &[ClapFeature] = CLAP_FEATURES;
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarDemixStem";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = VST3_SUBCATEGORIES;
    const LAYOUTS: &[AudioIOLayout] = &[AudioIOLayout {
        aux_output_ports: &[new_nonzero_u32(2); MAX_SOURCES + 1],
        names: PortNames {
            aux_outputs: &["Source 1", "Source 2", "Source 3", "Source 4", "Source 5", "Source 6", "Voice"],
            ..PortNames::const_default()
        },
        ..layout(2, 2)
    }];
    const KEPT_BY_PRESETS: &[&str] = &["align"];

    type Effect = VoiceSplitter;
    type Link = detect::DetectLink;
    type Companion = detect::Listener;
    type Page = page::DemixPage;
}
