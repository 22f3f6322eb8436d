//! A strict VST3 host. It does whatever the interface allows, and fails on anything from the plugin that it does not.

// The bindings keep the names of the C++ interfaces.
#![allow(non_snake_case)]

mod audio;
mod desk;
mod editor;
mod library;
mod lists;
mod wander;

use std::sync::Arc;
use std::thread;

use anyhow::{Context, Result, ensure};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    BusInfo, IAudioProcessor, IAudioProcessorTrait, IComponent, IComponentTrait, IEditController, IEditControllerTrait,
    MediaTypes_, ParameterInfo, ParameterInfo_::ParameterFlags_, ProcessSetup,
};
use vst3::Steinberg::{IPluginBaseTrait, kResultOk, tresult};

pub use audio::{Absence, Memory, Performance, Point};
use audio::{Bus, Player};
use desk::Desk;
pub use desk::{Notice, RunLoop};
pub use editor::Editor;
pub use library::Library;
use lists::Stream;
pub use wander::wander;

/// The inputs or the outputs.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    Input,
    Output,
}

/// A parameter as the plugin lists it.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub id: u32,
    pub is_automatable: bool,
}

/// One instance of a plugin, on the thread that is its UI thread. Its audio runs on another.
///
/// Every call into the plugin is made on an interface that this holds, with pointers to memory that outlives the call.
/// That is what the safety comments mean by "a legal call".
pub struct Plugin<'library> {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    desk: Arc<Desk>,
    buses: [Vec<Bus>; 2],
    /// Present while the plugin is active.
    max_block_len: Option<usize>,
    /// Changes made at the controller, which wait for the next block.
    edits: Vec<Point>,
    /// The latency as of the last activation or announcement.
    known_latency_samples: u32,
    /// Runs each call into the plugin's audio callback, so that a test can watch it.
    pub around_process: fn(&mut dyn FnMut()),
    _library: &'library Library,
}

impl<'library> Plugin<'library> {
    pub fn new(library: &'library Library, name: &str, run_loop: RunLoop) -> Result<Self> {
        let (component, desk) = (library.create(name)?, Desk::new());
        let mut plugin = Self {
            processor: component.cast().context("no audio processor")?,
            controller: component.cast().context("no edit controller")?,
            component,
            desk,
            buses: Default::default(),
            max_block_len: None,
            edits: Vec::new(),
            known_latency_samples: 0,
            around_process: |run| run(),
            _library: library,
        };
        // SAFETY: legal calls.
        unsafe {
            succeeds("initialize", plugin.component.initialize(plugin.desk.context(run_loop).as_ptr()))?;
            succeeds("setComponentHandler", plugin.controller.setComponentHandler(plugin.desk.interface().as_ptr()))?;
        }
        plugin.read_buses()?;
        Ok(plugin)
    }

    /// The speakers of each input bus and of each output bus.
    pub fn speakers(&self) -> [Vec<u64>; 2] {
        self.buses.each_ref().map(|side| side.iter().map(|bus| bus.speakers).collect())
    }

    /// Deactivates the plugin, offers it these speakers, and returns whether it agreed. All buses are then on.
    pub fn arrange(&mut self, inputs: &[u64], outputs: &[u64]) -> Result<bool> {
        self.deactivate()?;
        let mut offered = [inputs.to_vec(), outputs.to_vec()];
        let [ins, outs] = offered.each_mut().map(|side| (side.as_mut_ptr(), side.len() as i32));
        // SAFETY: a legal call.
        let agreed = unsafe { self.processor.setBusArrangements(ins.0, ins.1, outs.0, outs.1) } == kResultOk;
        self.read_buses()?;
        ensure!(!agreed || self.speakers() == offered, "agreed to {offered:x?} but reports {:x?}", self.speakers());
        Ok(agreed)
    }

    fn read_buses(&mut self) -> Result<()> {
        for (direction, side) in (0..).zip(&mut self.buses) {
            side.clear();
            // SAFETY: legal calls. Zeros are a valid description.
            unsafe {
                for index in 0..self.component.getBusCount(MediaTypes_::kAudio as _, direction) {
                    let (mut info, mut speakers): (BusInfo, u64) = (std::mem::zeroed(), 0);
                    succeeds(
                        "getBusInfo",
                        self.component.getBusInfo(MediaTypes_::kAudio as _, direction, index, &mut info),
                    )?;
                    succeeds("getBusArrangement", self.processor.getBusArrangement(direction, index, &mut speakers))?;
                    succeeds("activateBus", self.component.activateBus(MediaTypes_::kAudio as _, direction, index, 1))?;
                    let channels = info.channelCount;
                    ensure!(speakers.count_ones() as i32 == channels, "{channels} channels are labelled {speakers:x}");
                    side.push(Bus { speakers, absence: None });
                }
            }
        }
        Ok(())
    }

    /// Deactivates the plugin, and switches a bus off in the given way, or else on.
    pub fn switch_bus(&mut self, side: Side, index: usize, absence: Option<Absence>) -> Result<()> {
        self.deactivate()?;
        self.buses[side as usize][index].absence = absence;
        let is_on = absence.is_none().into();
        // SAFETY: a legal call.
        succeeds("activateBus", unsafe {
            self.component.activateBus(MediaTypes_::kAudio as _, side as _, index as i32, is_on)
        })
    }

    pub fn activate(&mut self, sample_rate_hz: u32, max_block_len: usize) -> Result<()> {
        self.deactivate()?;
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: max_block_len as i32,
            sampleRate: sample_rate_hz.into(),
        };
        // SAFETY: legal calls.
        unsafe {
            succeeds("setupProcessing", self.processor.setupProcessing(&mut setup))?;
            succeeds("setActive", self.component.setActive(1))?;
            succeeds("setProcessing", self.processor.setProcessing(1))?;
        }
        self.max_block_len = Some(max_block_len);
        self.known_latency_samples = self.latency_samples();
        Ok(())
    }

    pub fn is_active(&self) -> bool {
        self.max_block_len.is_some()
    }

    pub fn deactivate(&mut self) -> Result<()> {
        if self.max_block_len.take().is_some() {
            // SAFETY: legal calls.
            unsafe {
                succeeds("setProcessing", self.processor.setProcessing(0))?;
                succeeds("setActive", self.component.setActive(0))?;
            }
        }
        Ok(())
    }

    pub fn latency_samples(&self) -> u32 {
        // SAFETY: a legal call.
        unsafe { self.processor.getLatencySamples() }
    }

    pub fn tail_samples(&self) -> u32 {
        // SAFETY: a legal call.
        unsafe { self.processor.getTailSamples() }
    }

    pub fn parameters(&self) -> Vec<Parameter> {
        // SAFETY: legal calls, up to the first that fails. Zeros are a valid description.
        let describe = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            (self.controller.getParameterInfo(index, &mut info) == kResultOk).then(|| Parameter {
                name: String::from_utf16_lossy(&info.title).trim_end_matches('\0').to_owned(),
                id: info.id,
                is_automatable: info.flags & ParameterFlags_::kCanAutomate != 0,
            })
        };
        (0..).map_while(describe).collect()
    }

    pub fn parameter(&self, name: &str) -> Result<Parameter> {
        self.parameters().into_iter().find(|each| each.name == name).with_context(|| format!("no parameter {name}"))
    }

    /// From 0 to 1.
    pub fn value(&self, parameter: &Parameter) -> f64 {
        // SAFETY: a legal call.
        unsafe { self.controller.getParamNormalized(parameter.id) }
    }

    /// Moves one of the host's own controls: the controller hears of it now, and the processor with the next block.
    pub fn set(&mut self, parameter: &Parameter, value: f64) -> Result<()> {
        self.edits.retain(|edit| edit.id != parameter.id);
        self.edits.push(Point { id: parameter.id, sample: 0, value });
        // SAFETY: a legal call.
        succeeds("setParamNormalized", unsafe { self.controller.setParamNormalized(parameter.id, value) })
    }

    pub fn save(&self) -> Result<Vec<u8>> {
        let stream = Stream::holding(&[]);
        // SAFETY: a legal call.
        succeeds("getState", unsafe { IComponentTrait::getState(&self.component, Stream::pointer(&stream)) })?;
        Ok(stream.bytes())
    }

    pub fn load(&mut self, state: &[u8]) -> Result<()> {
        self.edits.clear();
        load(&self.component, state)
    }

    /// As a host does that opens projects in the background.
    pub fn load_on_another_thread(&mut self, state: &[u8]) -> Result<()> {
        self.edits.clear();
        let component = &self.component;
        beside(|| load(component, state), || Ok(()))
    }

    /// Plays a clip that has a channel for each input of each bus. Returns a channel for each output of each bus, which
    /// is empty if the bus is off.
    pub fn play(&mut self, clip: &[Vec<f32>], performance: &Performance) -> Result<Vec<Vec<f32>>> {
        self.play_while(clip, performance, |_| Ok(()))
    }

    /// Like [`play`](Self::play), while the UI thread does something else.
    fn play_while(
        &mut self,
        clip: &[Vec<f32>],
        performance: &Performance,
        meanwhile: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<Vec<Vec<f32>>> {
        let edits = std::mem::take(&mut self.edits);
        let max_block_len = self.max_block_len.context("the plugin is not active")?;
        let player = Player {
            processor: &self.processor,
            buses: &self.buses,
            max_block_len,
            around_process: self.around_process,
        };
        beside(|| player.play(clip, performance, edits), || meanwhile(self))
    }

    /// Gives the plugin's timers a turn, fails if it has broken a rule so far, and returns what it has told the host.
    pub fn idle(&mut self) -> Result<Vec<Notice>> {
        self.desk.run_timers();
        let notices = self.desk.take_notices()?;
        for notice in &notices {
            match *notice {
                Notice::Edit(id, value) => {
                    self.edits.retain(|edit| edit.id != id);
                    self.edits.push(Point { id, sample: 0, value });
                }
                Notice::LatencyChanged => self.known_latency_samples = self.latency_samples(),
                _ => {}
            }
        }
        let (known, actual) = (self.known_latency_samples, self.latency_samples());
        ensure!(!self.is_active() || known == actual, "the latency went from {known} to {actual} unannounced");
        Ok(notices)
    }

    /// Drops the plugin, and fails if it has broken a rule or kept anything of the host's.
    pub fn remove(self) -> Result<()> {
        let desk = self.desk.clone();
        drop(self);
        desk.take_notices()?;
        ensure!(!desk.has_timers(), "a timer or a socket is still on the run loop");
        ensure!(Arc::strong_count(&desk) == 1, "the plugin still holds one of the host's objects");
        Ok(())
    }
}

impl Drop for Plugin<'_> {
    fn drop(&mut self) {
        // There is no one to tell of a failure.
        let _ = self.deactivate();
        // SAFETY: a legal call.
        unsafe { self.component.terminate() };
    }
}

fn load(component: &ComPtr<IComponent>, state: &[u8]) -> Result<()> {
    let stream = Stream::holding(state);
    // SAFETY: a legal call.
    succeeds("setState", unsafe { component.setState(Stream::pointer(&stream)) })
}

/// Runs `there` on a new thread and `here` on this one.
fn beside<T: Send>(there: impl FnOnce() -> Result<T> + Send, here: impl FnOnce() -> Result<()>) -> Result<T> {
    thread::scope(|scope| {
        let other = scope.spawn(there);
        let done_here = here();
        let done_there = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        done_here.and(done_there)
    })
}

fn succeeds(call: &str, result: tresult) -> Result<()> {
    ensure!(result == kResultOk, "{call} returned {result}");
    Ok(())
}
