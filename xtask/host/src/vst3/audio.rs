//! The audio thread: a clip as VST3 blocks, in every shape that the interface allows.

use std::ops::Range;
use std::ptr;

use anyhow::{Result, ensure};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorTrait, ProcessData,
};

use super::lists::Changes;
use super::succeeds;

/// Follows each channel's samples, to show a write past their end.
const FENCE: f32 = 12_345.0;

/// How a bus that is switched off appears in a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Absence {
    /// It keeps its channels, and each has a null pointer.
    NullSamples,
    /// It keeps its channel count, with a null pointer for the list.
    NullList,
    NoChannels,
    /// It is left out if no bus after it is there, and otherwise has no channels.
    LeftOut,
}

impl Absence {
    pub const ALL: [Self; 4] = [Self::NullSamples, Self::NullList, Self::NoChannels, Self::LeftOut];
}

/// Which memory the outputs have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Memory {
    #[default]
    Separate,
    /// The first output has the first input's, and so on.
    InPlace,
    /// The first output has the last input's, and so on.
    Crossed,
}

impl Memory {
    pub const ALL: [Self; 3] = [Self::Separate, Self::InPlace, Self::Crossed];
}

/// A parameter's value, from 0 to 1, from a sample on.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub id: u32,
    pub sample: usize,
    pub value: f64,
}

/// How a clip is played.
#[derive(Clone, Debug)]
pub struct Performance {
    /// Taken in turn. An empty block has no buses, and only carries parameters.
    pub block_sizes: Vec<usize>,
    pub automation: Vec<Point>,
    pub memory: Memory,
    /// Whether processing is first switched off and on, as at a jump of the transport.
    pub starts_afresh: bool,
}

impl Default for Performance {
    fn default() -> Self {
        Self { block_sizes: vec![512], automation: Vec::new(), memory: Memory::default(), starts_afresh: false }
    }
}

pub(super) struct Bus {
    pub(super) speakers: u64,
    pub(super) absence: Option<Absence>,
}

/// For each channel of the buses, whether it is there.
fn presence(buses: &[Bus]) -> Vec<bool> {
    buses.iter().flat_map(|bus| vec![bus.absence.is_none(); bus.speakers.count_ones() as usize]).collect()
}

pub(super) struct Player<'a> {
    pub(super) processor: &'a ComPtr<IAudioProcessor>,
    pub(super) buses: &'a [Vec<Bus>; 2],
    pub(super) max_block_len: usize,
    pub(super) around_process: fn(&mut dyn FnMut()),
}

impl Player<'_> {
    pub(super) fn play(
        &self,
        clip: &[Vec<f32>],
        performance: &Performance,
        mut edits: Vec<Point>,
    ) -> Result<Vec<Vec<f32>>> {
        let [inputs, outputs] = self.buses.each_ref().map(|side| presence(side).len());
        ensure!(clip.len() == inputs, "{} channels for {inputs} inputs", clip.len());
        if performance.starts_afresh {
            // SAFETY: legal calls.
            (self.around_process)(&mut || _ = [0, 1].map(|is_on| unsafe { self.processor.setProcessing(is_on) }));
        }
        let (mut played, mut start, len) = (vec![Vec::new(); outputs], 0, clip[0].len());
        for &size in performance.block_sizes.iter().cycle() {
            let block = start..len.min(start + size.min(self.max_block_len));
            let due = performance.automation.iter().filter(|point| block.contains(&point.sample));
            edits.extend(due.map(|point| Point { sample: point.sample - start, ..*point }));
            let output = self.play_block(clip, block.clone(), performance.memory, std::mem::take(&mut edits))?;
            played.iter_mut().zip(output).for_each(|(channel, samples)| channel.extend(samples));
            start = block.end;
            if start == len {
                break;
            }
        }
        Ok(played)
    }

    fn play_block(
        &self,
        clip: &[Vec<f32>],
        block: Range<usize>,
        memory: Memory,
        points: Vec<Point>,
    ) -> Result<Vec<Vec<f32>>> {
        let (len, has_output) = (block.len(), presence(&self.buses[1]));
        let mut storage: Vec<_> = clip.iter().map(|channel| [&channel[block.clone()], &[FENCE]].concat()).collect();
        // NaN shows up any output that the plugin leaves unwritten.
        storage.extend(has_output.iter().map(|_| [vec![f32::NAN; len], vec![FENCE]].concat()));
        let home = |output: usize| match memory {
            Memory::InPlace if output < clip.len() => output,
            Memory::Crossed if output < clip.len() => clip.len() - 1 - output,
            _ => clip.len() + output,
        };
        let starts: Vec<_> = storage.iter_mut().map(Vec::as_mut_ptr).collect();
        let mut channels =
            [starts[..clip.len()].to_vec(), (0..has_output.len()).map(|output| starts[home(output)]).collect()];
        let [input_channels, output_channels] = &mut channels;
        let mut sides = [lend(&self.buses[0], input_channels), lend(&self.buses[1], output_channels)];
        // The flags of an output are whatever the last plugin left there.
        sides[1].iter_mut().for_each(|bus| bus.silenceFlags = 1);
        let [inputs, outputs] = sides.each_mut().map(|side| match (len, side.len()) {
            (0, _) | (_, 0) => (ptr::null_mut(), 0),
            (_, count) => (side.as_mut_ptr(), count as i32),
        });

        let changes = Changes::of(points);
        let mut data = ProcessData {
            processMode: 0,
            symbolicSampleSize: 0,
            numSamples: len as i32,
            numInputs: inputs.1,
            numOutputs: outputs.1,
            inputs: inputs.0,
            outputs: outputs.0,
            inputParameterChanges: changes.as_com_ref().map_or(ptr::null_mut(), |changes| changes.as_ptr()),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: ptr::null_mut(),
            outputEvents: ptr::null_mut(),
            processContext: ptr::null_mut(),
        };
        let mut result = 0;
        // SAFETY: a legal call. Each pointer is null or leads to `len` samples in `storage`.
        (self.around_process)(&mut || result = unsafe { self.processor.process(&mut data) });
        succeeds("process", result)?;

        ensure!(storage.iter().all(|channel| channel[len] == FENCE), "a write past the end of a channel");
        let is_input_kept = storage.iter().zip(clip).all(|(ours, given)| ours[..len] == given[block.clone()]);
        ensure!(is_input_kept || memory != Memory::Separate, "a write to an input");
        ensure!(len == 0 || sides[1].iter().all(|bus| bus.silenceFlags == 0), "the outputs are still marked silent");
        let heard = |(output, &is_there)| storage[home(output)][..if is_there { len } else { 0 }].to_vec();
        let output: Vec<_> = has_output.iter().enumerate().map(heard).collect();
        ensure!(output.iter().flatten().all(|sample| sample.is_finite()), "an output is unwritten or not finite");
        Ok(output)
    }
}

/// Deals `channels` out to the buses.
fn lend(buses: &[Bus], mut channels: &mut [*mut f32]) -> Vec<AudioBusBuffers> {
    let count = buses.iter().rposition(|bus| bus.absence != Some(Absence::LeftOut)).map_or(0, |last| last + 1);
    let lend_bus = |bus: &Bus| {
        let own = channels.split_off_mut(..bus.speakers.count_ones() as usize).expect("a channel for each speaker");
        if bus.absence.is_some() {
            own.fill(ptr::null_mut());
        }
        let (width, list) = match bus.absence {
            None | Some(Absence::NullSamples) => (own.len(), own.as_mut_ptr()),
            Some(Absence::NullList) => (own.len(), ptr::null_mut()),
            Some(Absence::NoChannels | Absence::LeftOut) => (0, ptr::null_mut()),
        };
        let __field0 = AudioBusBuffers__type0 { channelBuffers32: list };
        AudioBusBuffers { numChannels: width as i32, silenceFlags: 0, __field0 }
    };
    buses[..count].iter().map(lend_bus).collect()
}
