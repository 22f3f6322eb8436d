//! What Basilar's tests share: generated signals, measures, a counting allocator, and the checks that every effect
//! must pass. A clip is a `Vec` of channels.

pub mod allocations;
#[cfg(feature = "contract")]
pub mod contract;
pub mod measure;
pub mod signal;
pub mod speech;

use shared_dsp::Effect;

/// Streams a clip through an effect in blocks of the given sizes in turn, and leaves the latency in.
/// Fails if the effect allocates.
pub fn play<E: Effect>(effect: &mut E, clip: &[Vec<f32>], block_sizes: &[usize]) -> Vec<Vec<f32>> {
    let outputs = effect.output_channels();
    in_blocks(clip, outputs, block_sizes, |input, output| allocations::forbid(|| effect.process(input, output)))
}

/// Calls `process` on blocks of the given sizes in turn, and returns what it wrote.
pub fn in_blocks(
    clip: &[Vec<f32>],
    output_channels: usize,
    block_sizes: &[usize],
    mut process: impl FnMut(&[&[f32]], &mut [&mut [f32]]),
) -> Vec<Vec<f32>> {
    let len = clip[0].len();
    // NaN shows up any sample that is left unwritten.
    let mut output = vec![vec![f32::NAN; len]; output_channels];
    let mut start = 0;
    for size in block_sizes.iter().cycle() {
        if start == len {
            break;
        }
        let block = start..(start + size).min(len);
        process(
            &clip.iter().map(|channel| &channel[block.clone()]).collect::<Vec<_>>(),
            &mut output.iter_mut().map(|channel| &mut channel[block.clone()]).collect::<Vec<_>>(),
        );
        start = block.end;
    }
    output
}
