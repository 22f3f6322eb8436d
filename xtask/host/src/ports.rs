//! A clip's channels as CLAP buses, with the main input and output in the same memory, as most DAWs have them.

use std::ops::Range;

use clack_host::prelude::{InputAudioBuffers, OutputAudioBuffers};
use clap_sys::audio_buffer::clap_audio_buffer;

pub(crate) struct Ports {
    input_buses: Vec<usize>,
    output_buses: Vec<usize>,
    /// Every output channel. The first start out holding the main input.
    outputs: Vec<Vec<f32>>,
    sidechains: Vec<Vec<f32>>,
}

impl Ports {
    pub(crate) fn new(clip: &[Vec<f32>], input_buses: Vec<usize>, output_buses: Vec<usize>) -> Self {
        let (main, sidechains) = clip.split_at(input_buses[0]);
        let mut outputs = main.to_vec();
        // NaN shows up any output that the plugin leaves unwritten.
        outputs.resize(output_buses.iter().sum(), vec![f32::NAN; clip[0].len()]);
        Self { input_buses, output_buses, outputs, sidechains: sidechains.to_vec() }
    }

    pub(crate) fn lend(&mut self, block: Range<usize>, run: impl FnOnce(&InputAudioBuffers, &mut OutputAudioBuffers)) {
        let start_of = |channel: &mut Vec<f32>| channel[block.clone()].as_mut_ptr();
        let mut outputs: Vec<_> = self.outputs.iter_mut().map(start_of).collect();
        let main_inputs = outputs[..self.input_buses[0]].iter().copied();
        let mut inputs: Vec<_> = main_inputs.chain(self.sidechains.iter_mut().map(start_of)).collect();
        let input_buses = buses(&mut inputs, &self.input_buses);
        let mut output_buses = buses(&mut outputs, &self.output_buses);
        // SAFETY: each pointer is to `block.len()` samples that `self` owns and nothing else touches until `run`
        // returns. CLAP lets an input and an output share memory.
        let (input, mut output) = unsafe {
            (
                InputAudioBuffers::from_raw_buffers(&input_buses, block.len() as u32),
                OutputAudioBuffers::from_raw_buffers(&mut output_buses, block.len() as u32),
            )
        };
        run(&input, &mut output);
    }

    pub(crate) fn into_outputs(self) -> Vec<Vec<f32>> {
        self.outputs
    }
}

fn buses(mut channels: &mut [*mut f32], widths: &[usize]) -> Vec<clap_audio_buffer> {
    let bus = |&width: &usize| clap_audio_buffer {
        data32: channels.split_off_mut(..width).expect("a channel for each of the bus's").as_mut_ptr(),
        data64: std::ptr::null_mut(),
        channel_count: width as u32,
        latency: 0,
        constant_mask: 0,
    };
    widths.iter().map(bus).collect()
}
