//! One instance, as a VST3 host sees it. It joins the parts in the other modules, and forwards the rest.
//!
//! Faults covered here: the tail is 0 except while playing, and a block before the first activation aborts, as does
//! asking for one parameter too many.

use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::{
    BusDirection, BusInfo, IAudioProcessor, IAudioProcessorTrait, IComponent, IComponentHandler, IComponentTrait,
    IEditController, IEditControllerTrait, IProcessContextRequirements, IProcessContextRequirementsTrait, IoMode,
    MediaType, ParamID, ParameterInfo, ProcessData, ProcessSetup, RoutingInfo, SpeakerArrangement, String128, TChar,
};
use vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IPlugView, IPluginBaseTrait, TBool, TUID, kInternalError, kInvalidArgument,
    kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComRef};

use super::audio::{self, Buses, PIECE_LEN};
use super::outbox::Outbox;
use super::parameters::{Parameters, read_state};
use super::speakers::{self, Arrangement};
use super::timer::{Timer, run_loop_of};
use super::view::{Stage, View};
use super::{answer, list, verdict};
use crate::{Instance, Shielded, build, bus_widths, contain, lock};

/// How soon the host hears of a latency that changed away from its UI thread, with no editor open.
const POLL_INTERVAL_MS: u64 = 100;

pub(super) struct Component<P: Shielded> {
    framework: Wrapper<P>,
    outbox: Arc<Outbox<P::Instance>>,
    stage: Arc<Stage<P::Instance>>,
    layout: Mutex<Layout>,
    /// The audio thread only tries this lock, and fails only in a host that activates and processes at once.
    playback: Mutex<Playback>,
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
    timer: Mutex<Option<Timer>>,
}

struct Layout {
    widths: [Vec<usize>; 2],
    /// As the host knows them.
    speakers: Arrangement,
}

struct Playback {
    /// Present while the plugin is active.
    buses: Option<Buses>,
    points_done: Vec<i32>,
}

impl<P: Shielded> Class for Component<P> {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements);
}

impl<P: Shielded> Component<P> {
    pub(super) fn new(run_loop: Option<ComPtr<IRunLoop>>) -> Option<Self> {
        let (framework, instance) = build::<P, _>(Wrapper::<P>::new)?;
        let parameters = Parameters::new(instance.clone(), &framework);
        let widths = bus_widths(P::AUDIO_IO_LAYOUTS.first()?);
        let component = Self {
            framework,
            playback: Mutex::new(Playback { buses: None, points_done: vec![0; parameters.count()] }),
            stage: Arc::new(contain(|| Stage::new(instance.clone()))?),
            outbox: Arc::new(Outbox::new(instance, parameters)),
            layout: Mutex::new(Layout { speakers: speakers::native::<P>(&widths), widths }),
            run_loop: Mutex::new(run_loop),
            timer: Mutex::default(),
        };
        // On macOS a mutex allocates when it is first locked.
        drop(lock(&component.playback));
        Some(component)
    }

    fn speakers(&self, direction: BusDirection, bus: i32) -> Option<SpeakerArrangement> {
        lock(&self.layout).speakers.get(usize::try_from(direction).ok()?)?.get(usize::try_from(bus).ok()?).copied()
    }

    fn connect(&self, handler: Option<ComPtr<IComponentHandler>>) {
        let run_loop = lock(&self.run_loop).clone().filter(|_| handler.is_some());
        let outbox = self.outbox.clone();
        let tick = move || {
            outbox.note_ui_thread();
            outbox.deliver();
        };
        self.outbox.connect(handler);
        let timer = run_loop.and_then(|run_loop| Timer::start(run_loop, POLL_INTERVAL_MS, tick));
        *lock(&self.timer) = timer;
    }
}

/// Methods that the framework answers as it is.
macro_rules! forward {
    ($interface:ident: $(fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the arguments are the host's, for this very method.
            unsafe { $interface::$method(&self.framework, $($argument),*) }
        }
    )+};
}

impl<P: Shielded> IPluginBaseTrait for Component<P> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the pointer is the host's.
        if let Some(run_loop) = unsafe { run_loop_of(context) } {
            *lock(&self.run_loop) = Some(run_loop);
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.connect(None);
        *lock(&self.run_loop) = None;
        kResultOk
    }
}

impl<P: Shielded> IComponentTrait for Component<P> {
    forward! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> i32;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, bus: i32, is_on: TBool) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn getBusInfo(&self, media: MediaType, direction: BusDirection, bus: i32, info: *mut BusInfo) -> tresult {
        let Some(speakers) = self.speakers(direction, bus) else { return kInvalidArgument };
        // SAFETY: the pointer is the host's, and the framework succeeds only if it is not null.
        unsafe {
            let result = self.framework.getBusInfo(media, direction, bus, info);
            if result == kResultOk {
                (*info).channelCount = speakers.count_ones() as i32;
            }
            result
        }
    }

    unsafe fn setActive(&self, is_on: TBool) -> tresult {
        let mut playback = lock(&self.playback);
        // SAFETY: it takes no pointer.
        let result = contain(|| unsafe { self.framework.setActive(is_on) }).unwrap_or(kInternalError);
        let is_active = is_on != 0 && result == kResultOk;
        playback.buses = is_active.then(|| Buses::new(lock(&self.layout).widths.clone()));
        drop(playback);
        if is_active {
            self.outbox.deliver();
        } else {
            self.outbox.is_processing.store(false, Relaxed);
        }
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the pointer is the host's.
        let Some(mut state) = (unsafe { read_state(stream) }) else { return kResultFalse };
        let loaded = contain(|| {
            P::filter_state(&mut state);
            self.outbox.parameters.load(&state);
        });
        self.outbox.deliver();
        verdict(loaded.is_some())
    }
}

impl<P: Shielded> IEditControllerTrait for Component<P> {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> i32;
        fn getParamStringByValue(id: ParamID, normalized: f64, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, normalized: *mut f64) -> tresult;
        fn normalizedParamToPlain(id: ParamID, normalized: f64) -> f64;
        fn plainParamToNormalized(id: ParamID, plain: f64) -> f64;
        fn getParamNormalized(id: ParamID) -> f64;
    }

    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        if usize::try_from(index).is_ok_and(|index| index < self.outbox.parameters.count()) {
            // SAFETY: the pointer is the host's.
            unsafe { self.framework.getParameterInfo(index, info) }
        } else {
            kInvalidArgument
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, normalized: f64) -> tresult {
        let Some(parameter) = self.outbox.parameters.with_id(id) else { return kInvalidArgument };
        self.outbox.set_outside_a_block(parameter, normalized);
        // Some hosts repeat automation here from their audio thread, which must not lock the outbox.
        if !parameter.is_automatable {
            self.outbox.deliver();
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the pointer is the host's.
        self.connect(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        let run_loop = lock(&self.run_loop).clone();
        View::create(self.stage.clone(), self.outbox.clone(), run_loop).map_or(ptr::null_mut(), ComPtr::into_raw)
    }
}

impl<P: Shielded> IAudioProcessorTrait for Component<P> {
    forward! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: i32) -> tresult;
    }

    /// If the offer cannot be served, this refuses it and moves to the nearest layout, as VST3 asks.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        // SAFETY: the lists are the host's.
        let mut offered = unsafe { [list(inputs, input_count).to_vec(), list(outputs, output_count).to_vec()] };
        let Some(widths) = speakers::nearest_layout::<P>(&offered) else { return kResultFalse };
        let mut native = speakers::native::<P>(&widths);
        let [inputs, outputs] = native.each_mut().map(|side| (side.as_mut_ptr(), side.len() as i32));
        // SAFETY: each pointer leads to as many buses as its count says.
        if unsafe { self.framework.setBusArrangements(inputs.0, inputs.1, outputs.0, outputs.1) } != kResultOk {
            return kResultFalse;
        }
        speakers::complete(&mut offered, &native);
        let agrees = speakers::can_serve(&native, &offered);
        *lock(&self.layout) = Layout { widths, speakers: if agrees { offered } else { native } };
        verdict(agrees)
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        bus: i32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(speakers, self.speakers(direction, bus)) }
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        self.outbox.instance.latency_samples()
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.outbox.instance.tail_samples()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the pointer is the host's, and the framework only reads our copy.
        unsafe {
            let Some(&setup) = setup.as_ref() else { return kInvalidArgument };
            if self.framework.canProcessSampleSize(setup.symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            self.framework.setupProcessing(&mut ProcessSetup { maxSamplesPerBlock: PIECE_LEN as i32, ..setup })
        }
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.outbox.is_processing.store(is_on != 0, Relaxed);
        // SAFETY: it takes no pointer.
        unsafe { self.framework.setProcessing(is_on) }
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: the block is the host's, and each piece lies within it.
        unsafe {
            let Some(block) = block.as_ref() else { return kInvalidArgument };
            let Ok(mut playback) = self.playback.try_lock() else { return kResultFalse };
            let Playback { buses, points_done } = &mut *playback;
            points_done.fill(0);
            let mut automate = |now| self.outbox.parameters.automate(block.inputParameterChanges, points_done, now);

            // A block with no samples or no outputs only carries parameters.
            let block_len = if block.numOutputs > 0 { block.numSamples.max(0) as usize } else { 0 };
            let mut start = 0;
            if let Some(buses) = buses {
                audio::clear_silence_flags(block);
                while start < block_len {
                    let end = automate(start).unwrap_or(block_len).min(block_len).min(start + PIECE_LEN);
                    if buses.process(block, start..end, |piece| self.framework.process(piece)) != kResultOk {
                        break;
                    }
                    start = end;
                }
            }
            automate(usize::MAX);
            verdict(start == block_len)
        }
    }
}

impl<P: Shielded> IProcessContextRequirementsTrait for Component<P> {
    /// No effect follows the transport.
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        0
    }
}
