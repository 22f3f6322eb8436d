//! Whole buses for the framework, whatever the host gives.
//!
//! Faults covered: a bus that is switched off may have null sample pointers, no channels or no entry at all. The
//! framework reads through the first and the last, and skips the whole block for the second. It also mixes up channels
//! when an input shares its memory with any output but its own. So it only ever sees memory of ours.

use std::ops::Range;
use std::ptr;

use vst3::Steinberg::Vst::{AudioBusBuffers, AudioBusBuffers__type0, ProcessData, SymbolicSampleSizes_};
use vst3::Steinberg::tresult;

use super::list;

/// The framework gets the host's blocks in pieces of at most this length.
pub(super) const PIECE_LEN: usize = 1024;

/// Room for one piece of every bus.
pub(super) struct Buses {
    inputs: Side,
    outputs: Side,
}

impl Buses {
    pub(super) fn new([inputs, outputs]: [Vec<usize>; 2]) -> Self {
        Self { inputs: Side::new(&inputs), outputs: Side::new(&outputs) }
    }

    /// Lets `process` work on the samples `piece` of the host's block. A missing input is silent, and a missing output
    /// is dropped.
    ///
    /// # Safety
    /// `block` is the host's, and `piece` lies within it and is no longer than [`PIECE_LEN`].
    pub(super) unsafe fn process(
        &mut self,
        block: &ProcessData,
        piece: Range<usize>,
        process: impl FnOnce(&mut ProcessData) -> tresult,
    ) -> tresult {
        // SAFETY: as the caller promises. Our channels hold `PIECE_LEN` samples, and are not the host's.
        unsafe {
            for (ours, theirs) in self.inputs.pair_with(list(block.inputs, block.numInputs)) {
                match theirs {
                    Some(theirs) => ptr::copy_nonoverlapping(theirs.add(piece.start), ours, piece.len()),
                    None => ours.write_bytes(0, piece.len()),
                }
            }
        }
        let result = process(&mut ProcessData {
            processMode: block.processMode,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            numSamples: piece.len() as i32,
            numInputs: self.inputs.buses.len() as i32,
            numOutputs: self.outputs.buses.len() as i32,
            inputs: self.inputs.buses.as_mut_ptr(),
            outputs: self.outputs.buses.as_mut_ptr(),
            inputParameterChanges: ptr::null_mut(),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: ptr::null_mut(),
            outputEvents: ptr::null_mut(),
            processContext: ptr::null_mut(),
        });
        // SAFETY: as above.
        unsafe {
            for (ours, theirs) in self.outputs.pair_with(list(block.outputs, block.numOutputs)) {
                if let Some(theirs) = theirs {
                    ptr::copy_nonoverlapping(ours, theirs.add(piece.start), piece.len());
                }
            }
        }
        result
    }
}

/// Takes back the host's claim that any output is silent.
///
/// # Safety
/// `block` is the host's.
pub(super) unsafe fn clear_silence_flags(block: &ProcessData) {
    // SAFETY: as the caller promises. The outputs' flags are the plugin's to set.
    unsafe {
        (0..list(block.outputs, block.numOutputs).len()).for_each(|bus| (*block.outputs.add(bus)).silenceFlags = 0)
    };
}

/// The inputs or the outputs. Each list points into the next, and none ever moves its contents.
struct Side {
    buses: Vec<AudioBusBuffers>,
    _channels: Vec<*mut f32>,
    _samples: Vec<f32>,
}

impl Side {
    fn new(widths: &[usize]) -> Self {
        let count: usize = widths.iter().sum();
        let mut samples = vec![0.0; count * PIECE_LEN];
        let first_sample = samples.as_mut_ptr();
        let mut channels: Vec<_> = (0..count).map(|index| first_sample.wrapping_add(index * PIECE_LEN)).collect();
        let mut next_channel = channels.as_mut_ptr();
        let bus = |&width: &usize| {
            let channels = AudioBusBuffers__type0 { channelBuffers32: next_channel };
            next_channel = next_channel.wrapping_add(width);
            AudioBusBuffers { numChannels: width as i32, silenceFlags: 0, __field0: channels }
        };
        Self { buses: widths.iter().map(bus).collect(), _channels: channels, _samples: samples }
    }

    /// Each channel of ours, with the host's if it gave one.
    ///
    /// # Safety
    /// `theirs` are the host's buses, of 32-bit samples.
    unsafe fn pair_with(&self, theirs: &[AudioBusBuffers]) -> impl Iterator<Item = (*mut f32, Option<*mut f32>)> {
        // SAFETY: as the caller promises, and ours are as `new` made them.
        let channels = |bus: &AudioBusBuffers| unsafe { list(bus.__field0.channelBuffers32, bus.numChannels) };
        self.buses.iter().enumerate().flat_map(move |(bus, ours)| {
            let theirs = theirs.get(bus).map_or(&[][..], channels);
            let given = |channel: usize| theirs.get(channel).copied().filter(|samples| !samples.is_null());
            channels(ours).iter().enumerate().map(move |(channel, &ours)| (ours, given(channel)))
        })
    }
}
