//! A small CLAP host on clack-host. It knows a plugin only through the CLAP interface, as a DAW does.
//! [`vst3`] is its strict counterpart.

pub mod vst3;

mod handlers;
mod ports;

use std::ffi::CString;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, AudioPortType, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::surround::PluginSurround;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::entry::EntryDescriptor;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

use handlers::{Handlers, Requests};
use ports::Ports;

/// The largest block that the host promises.
pub const MAX_BLOCK_LEN: usize = 4096;

/// A parameter as the plugin lists it.
pub struct Parameter {
    pub name: String,
    pub max: f64,
    id: ClapId,
}

/// One instance of a plugin.
pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    sample_rate_hz: u32,
    /// Parameter changes that wait for the next block.
    events: EventBuffer,
    /// Runs each call into the plugin's audio callback, so that a test can watch it.
    pub around_process: fn(&mut dyn FnMut()),
}

impl Plugin {
    /// Loads the plugin called `name` from a bundle.
    ///
    /// # Safety
    /// Loading runs the bundle's code, which must be a sound CLAP plugin.
    pub unsafe fn from_bundle(path: &Path, name: &str) -> Result<Self> {
        // SAFETY: the caller vouches for the bundle.
        let entry = unsafe { PluginEntry::load(path) }.with_context(|| format!("cannot load {}", path.display()))?;
        Self::new(&entry, name)
    }

    /// Loads the plugin called `name` from a library that is linked into this program.
    ///
    /// # Safety
    /// `entry` must be a sound CLAP entry point.
    pub unsafe fn from_linked(entry: &'static EntryDescriptor, name: &str) -> Result<Self> {
        // SAFETY: the caller vouches for the entry point.
        Self::new(&unsafe { PluginEntry::load_from_raw(entry, c"") }?, name)
    }

    fn new(entry: &PluginEntry, name: &str) -> Result<Self> {
        let mut listed = entry.get_plugin_factory().context("no plugin factory")?.plugin_descriptors();
        let descriptor = listed.find(|plugin| plugin.name().is_some_and(|listed| listed.to_bytes() == name.as_bytes()));
        let id = descriptor.and_then(|plugin| plugin.id()).with_context(|| format!("no plugin called {name}"))?;
        let info = HostInfo::new("Basilar's host", "Basilar", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::new(|_| Requests::default(), |_| handlers::MainThread, entry, id, &info)?;
        Ok(Self {
            processor: None,
            instance,
            sample_rate_hz: 0,
            events: EventBuffer::new(),
            around_process: |run| run(),
        })
    }

    /// Picks the layout whose main input has this many channels. The plugin must be inactive.
    pub fn select_layout(&mut self, main_inputs: u32) -> Result<()> {
        let layouts = self.extension::<PluginAudioPortsConfig>()?;
        let (plugin, mut buffer) = (self.instance.plugin_handle(), AudioPortsConfigBuffer::new());
        let id = (0..layouts.count(&plugin)).find_map(|index| {
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            (layout.main_input?.channel_count == main_inputs).then_some(layout.id)
        });
        Ok(layouts.select(&plugin, id.with_context(|| format!("no layout with {main_inputs} inputs"))?)?)
    }

    /// The channel counts of the input buses and of the output buses.
    pub fn buses(&mut self) -> Result<[Vec<usize>; 2]> {
        let ports = self.extension::<PluginAudioPorts>()?;
        let (plugin, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        Ok([true, false].map(|is_input| {
            let width = |index| Some(ports.get(&plugin, index, is_input, &mut buffer)?.channel_count as usize);
            (0..ports.count(&plugin, is_input)).filter_map(width).collect()
        }))
    }

    /// CLAP's number for the speaker of each channel of the main output, which must be a surround port.
    pub fn output_speakers(&mut self) -> Result<Vec<u8>> {
        let (ports, surround) = (self.extension::<PluginAudioPorts>()?, self.extension::<PluginSurround>()?);
        let (plugin, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        let port = ports.get(&plugin, 0, false, &mut buffer).context("no output")?;
        ensure!(port.port_type == Some(AudioPortType::SURROUND), "the output is not a surround port");
        Ok(surround.get_channel_map(&plugin, false, 0, &mut [0; 64]).as_raw().to_vec())
    }

    pub fn activate(&mut self, sample_rate_hz: u32) -> Result<()> {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: sample_rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_LEN as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration)?;
        self.processor = Some(stopped.start_processing().ok().context("the plugin would not start")?);
        self.sample_rate_hz = sample_rate_hz;
        // The framework announces a latency that is new in this activation by asking for another.
        self.restart_if_asked().map(drop)
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    /// Restarts the plugin if it has asked for that, and says whether it had.
    pub fn restart_if_asked(&mut self) -> Result<bool> {
        let was_asked = self.instance.access_shared_handler(|requests| requests.restart.swap(false, Relaxed));
        if was_asked {
            self.activate(self.sample_rate_hz)?;
        }
        Ok(was_asked)
    }

    pub fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            (self.around_process)(&mut || processor.reset());
        }
    }

    pub fn latency_samples(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    pub fn tail_samples(&mut self) -> Result<usize> {
        let tail = self.extension::<PluginTail>()?;
        match tail.get(&self.processor.as_mut().context("the plugin is not active")?.plugin_handle()) {
            TailLength::Finite(samples) => Ok(samples as usize),
            TailLength::Infinite => Ok(usize::MAX),
        }
    }

    pub fn parameters(&mut self) -> Result<Vec<Parameter>> {
        let params = self.extension::<PluginParams>()?;
        let (plugin, mut buffer) = (self.instance.plugin_handle(), ParamInfoBuffer::new());
        let describe = |index| {
            let info = params.get_info(&plugin, index, &mut buffer)?;
            Some(Parameter { name: String::from_utf8_lossy(info.name).into_owned(), max: info.max_value, id: info.id })
        };
        Ok((0..params.count(&plugin)).filter_map(describe).collect())
    }

    /// Sets a parameter from text, as typed into a host's generic editor.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let (parameter, params) = (self.parameter(name)?, self.extension::<PluginParams>()?);
        let value = params.text_to_value(&self.instance.plugin_handle(), parameter.id, &CString::new(text)?);
        self.set_value(&parameter, value.with_context(|| format!("{name} does not take {text:?}"))?)
    }

    /// Sets a parameter: at once if the plugin is inactive, or else with the next block.
    pub fn set_value(&mut self, parameter: &Parameter, value: f64) -> Result<()> {
        self.events.push(&ParamValueEvent::new(0, parameter.id, Pckn::match_all(), value));
        let params = self.extension::<PluginParams>()?;
        if let Some(mut plugin) = self.instance.inactive_plugin_handle() {
            params.flush(&mut plugin, &self.events.as_input(), &mut OutputEvents::void());
            self.events.clear();
        }
        Ok(())
    }

    pub fn value(&mut self, parameter: &Parameter) -> Result<f64> {
        let params = self.extension::<PluginParams>()?;
        params.get_value(&self.instance.plugin_handle(), parameter.id).context("no value")
    }

    /// A parameter's value as the host would show it.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let (parameter, params, mut buffer) = (self.parameter(name)?, self.extension::<PluginParams>()?, [0; 128]);
        let value = self.value(&parameter)?;
        let text = params.value_to_text(&self.instance.plugin_handle(), parameter.id, value, &mut buffer)?;
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut state)?;
        Ok(state)
    }

    pub fn load(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut state)?)
    }

    /// Plays a clip that has a channel for each input of each bus, in blocks of the given sizes in turn. Returns a
    /// channel for each output of each bus. The main input and output share their buffers.
    pub fn play(&mut self, clip: &[Vec<f32>], block_sizes: &[usize]) -> Result<Vec<Vec<f32>>> {
        let [input_buses, output_buses] = self.buses()?;
        ensure!(clip.len() == input_buses.iter().sum(), "{} channels for the inputs {input_buses:?}", clip.len());
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        let mut ports = Ports::new(clip, input_buses, output_buses);
        let (mut start, len) = (0, clip[0].len());
        for size in block_sizes.iter().cycle() {
            let block = start..len.min(start + size.min(&MAX_BLOCK_LEN));
            if block.is_empty() {
                break;
            }
            start = block.end;
            let mut status = Ok(ProcessStatus::Continue);
            ports.lend(block, |input, output| {
                (self.around_process)(&mut || {
                    status = processor.process(
                        input,
                        output,
                        &self.events.as_input(),
                        &mut OutputEvents::void(),
                        None,
                        None,
                    );
                });
            });
            status?;
            self.events.clear();
        }
        Ok(ports.into_outputs())
    }

    /// Plays a clip and takes the reported latency out, as a bounce does.
    pub fn bounce(&mut self, clip: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
        let latency = self.latency_samples()?;
        let padded: Vec<_> = clip.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
        Ok(self.play(&padded, &[512])?.iter().map(|channel| channel[latency..].to_vec()).collect())
    }

    fn parameter(&mut self, name: &str) -> Result<Parameter> {
        let mut parameters = self.parameters()?.into_iter();
        parameters.find(|parameter| parameter.name == name).with_context(|| format!("no parameter called {name}"))
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {:?}", E::IDENTIFIERS))
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
