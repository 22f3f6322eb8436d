//! The plugins behind a real CLAP entry point, driven by clack-host. Any allocation in a callback fails the test.

mod effects;
mod learning;
mod meter;
mod state;

use basilar_host::Plugin;
use basilar_testing::allocations;

type Denoise = basilar_kit::Plugin<basilar_denoise::Denoise>;
type Bass = basilar_kit::Plugin<basilar_bass::Bass>;
type Demix = basilar_kit::Plugin<basilar_demix::Demix>;
type DemixStems = basilar_kit::Plugin<basilar_demix::DemixStems>;
type Upmix = basilar_kit::Plugin<basilar_upmix::Upmix>;
type Upmix71 = basilar_kit::Plugin<basilar_upmix::Upmix71>;
type Upmix714 = basilar_kit::Plugin<basilar_upmix::Upmix714>;
type Meter = basilar_kit::Plugin<basilar_meter::Meter>;
basilar_kit::nice_plug::nice_export_clap!(Denoise, Bass, Demix, DemixStems, Upmix, Upmix71, Upmix714, Meter);

const RATE_HZ: u32 = 48_000;
const EFFECTS: [&str; 7] = ["Denoise", "Bass", "Demix", "Demix Stems", "Upmix", "Upmix 7.1", "Upmix 7.1.4"];
const MODES: [&str; 2] = ["Studio", "Live"];

/// An inactive instance with the given parameters set.
fn load(name: &str, parameters: &[(&str, &str)]) -> Plugin {
    // SAFETY: the entry point is the framework's own, around our plugins.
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
