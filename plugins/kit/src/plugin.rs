//! A [`Product`] as the plugin framework wants it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use basilar_shield::{Shielded, contain};
use nice_plug::prelude::{
    ActivateContext, AsyncExecutor, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig, ClapFeature, ClapPlugin,
    Params, PluginApi, PluginState, ProcessContext, ProcessStatus, Vst3Plugin, Vst3SubCategory,
};
use shared_dsp::{Format, speakers};

use crate::Product;
use crate::audio::{AudioPath, Channels};
use crate::editor::Window;
use crate::product::main_channels;
use crate::state::{self, Shared};

const BUILD_STACK_BYTES: usize = 8 << 20;

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// One instance of a product in a host.
pub struct Plugin<P: Product> {
    shared: Arc<Shared<P>>,
    /// Present while the plugin is active at a supported rate.
    audio: Option<Box<AudioPath<P>>>,
    has_asked_for_restart: bool,
}

impl<P: Product> Default for Plugin<P> {
    fn default() -> Self {
        let shared = Arc::default();
        basilar_shield::introduce::<Shared<P>>(&shared);
        Self { shared, audio: None, has_asked_for_restart: false }
    }
}

impl<P: Product> nice_plug::prelude::Plugin for Plugin<P> {
    const NAME: &'static str = P::NAME;
    const VENDOR: &'static str = "Basilar";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = P::LAYOUTS;
    // So that automation lands on the same sample whatever the block size, live or in a bounce.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Window::new(&self.shared))
    }

    fn filter_state(state: &mut PluginState) {
        if contain(|| state::sanitize::<P>(state)).is_none() {
            state.params.clear();
        }
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.deactivate();
        let [inputs, outputs] = main_channels(layout);
        let rate_hz = config.sample_rate.round() as u32;
        let monitor = &self.shared.monitor;
        monitor.sample_rate_hz.store(rate_hz, Relaxed);
        // At a rate that we cannot serve the input passes, and the editor says why. To refuse would mute the track.
        let build = || {
            let format = Format::new(rate_hz, inputs)?;
            Ok(Box::new(AudioPath::new(&self.shared, format, outputs)?))
        };
        self.audio = on_a_large_stack(build)
            .inspect_err(|error| nice_plug::nice_warn!("{} passes audio untouched: {error}", P::NAME))
            .ok();
        if self.audio.is_none() {
            monitor.latencies_samples.iter().for_each(|latency| latency.store(0, Relaxed));
        }
        monitor.set_failed(self.audio.is_none());
        // Under VST3 the shield tells the host.
        if context.plugin_api() == PluginApi::Clap {
            context
                .set_latency_samples(self.audio.as_ref().map_or(0, |audio| monitor.latency_samples(audio.latency())));
        }
        true
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(audio) = &mut self.audio else { return ProcessStatus::Normal };
        let mut latency = self.shared.parameters.latency();
        // CLAP lets the latency change only in an activation. VST3 takes a new figure at any time.
        if context.plugin_api() == PluginApi::Clap && latency != audio.latency() {
            latency = audio.latency();
            if !std::mem::replace(&mut self.has_asked_for_restart, true) {
                context.request_restart();
            }
        }

        let extra_outputs = aux.outputs.iter_mut().flat_map(|bus| bus.as_slice()).map(|channel| &mut **channel);
        let mut channels: Channels<_> =
            buffer.as_slice().iter_mut().map(|channel| &mut **channel).chain(extra_outputs).collect();
        let sidechain: Channels<_> =
            aux.inputs.iter().flat_map(Buffer::as_slice_immutable).map(|channel| &**channel).collect();
        audio.process(&mut channels, &sidechain, latency);

        // Hosts must not suspend us on silence, or the last of the delayed audio would wait for the next sound.
        ProcessStatus::Tail(self.shared.monitor.tail_samples())
    }

    fn deactivate(&mut self) {
        if let Some(mut audio) = self.audio.take() {
            contain(|| audio.deactivate());
            contain(|| drop(audio));
        }
        self.has_asked_for_restart = false;
    }
}

/// A host may drop an active plugin.
impl<P: Product> Drop for Plugin<P> {
    fn drop(&mut self) {
        nice_plug::prelude::Plugin::deactivate(self);
    }
}

/// Ardour activates plugins from its audio thread, whose stack is too small to build an effect on.
fn on_a_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(BUILD_STACK_BYTES).spawn_scoped(scope, work)?;
        worker.join().unwrap_or_else(|_| Err("it could not be built".into()))
    })
}

impl<P: Product> Shielded for Plugin<P> {
    type Instance = Shared<P>;

    fn speaker_mask(channels: usize) -> u64 {
        speakers::usual_for(channels).map_or((1 << channels) - 1, |speakers| speakers::mask_of(speakers).into())
    }
}

impl<P: Product> ClapPlugin for Plugin<P> {
    const CLAP_ID: &'static str = P::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(P::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = P::CLAP_FEATURES;
}

impl<P: Product> Vst3Plugin for Plugin<P> {
    const VST3_CLASS_ID: [u8; 16] = P::VST3_CLASS_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = P::VST3_SUBCATEGORIES;
}
