//! The plugins behind their real entry points, under CLAP unless said. Any allocation in a callback fails the test.

mod effects;
mod learning;
mod meter;
mod state;
mod surround;
mod vst3;

use basilar_host::Plugin;
use basilar_host::vst3::Library;
use basilar_testing::allocations;

basilar_kit::export!(
    basilar_denoise::Denoise,
    basilar_bass::Bass,
    basilar_demix::Demix,
    basilar_demix::DemixStems,
    basilar_upmix::Upmix,
    basilar_upmix::Upmix71,
    basilar_upmix::Upmix714,
    basilar_meter::Meter,
    crate::faulty::Faulty,
);

pub(crate) const RATE_HZ: u32 = 48_000;
const EFFECTS: [&str; 7] = ["Denoise", "Bass", "Demix", "Demix Stems", "Upmix", "Upmix 7.1", "Upmix 7.1.4"];
const MODES: [&str; 2] = ["Studio", "Live"];

/// Every plugin, for the VST3 host.
pub(crate) fn library() -> Library {
    // SAFETY: the entry point is our own.
    unsafe { Library::from_linked(GetPluginFactory) }.unwrap()
}

/// An inactive instance with the given parameters set.
pub(crate) fn load(name: &str, parameters: &[(&str, &str)]) -> Plugin {
    // SAFETY: the entry point is our own.
    let mut plugin = unsafe { Plugin::from_linked(&clap_entry, &format!("Basilar {name}")) }.unwrap();
    plugin.around_process = |run| allocations::forbid(run);
    for (parameter, text) in parameters {
        plugin.set(parameter, text).unwrap();
    }
    plugin
}

/// The same, active at 48 kHz.
fn start(name: &str, parameters: &[(&str, &str)]) -> Plugin {
    let mut plugin = load(name, parameters);
    plugin.activate(RATE_HZ).unwrap();
    plugin
}
