//! Core Audio's channel layouts, which CAF and AIFF use. Unlike WAV's they may come in any order.

use crate::Speakers;
use crate::chunks::field;

// Bits of a WAV channel mask.
const L: u32 = 0x1;
const R: u32 = 0x2;
const C: u32 = 0x4;
const LFE: u32 = 0x8;
const BACK_L: u32 = 0x10;
const BACK_R: u32 = 0x20;
const SIDE_L: u32 = 0x200;
const SIDE_R: u32 = 0x400;

/// The loudspeakers that a layout names, and the place of each of its channels in WAV order.
pub(super) fn arrange(layout: &[u8], channels: usize) -> (Speakers, Vec<usize>) {
    let bits = speaker_bits(layout, channels).unwrap_or_default();
    let mask = bits.iter().fold(0, |mask, bit| mask | bit);
    if bits.len() != channels || mask.count_ones() as usize != channels {
        return (Speakers::from_mask(0, channels), (0..channels).collect());
    }
    (Speakers(mask), bits.iter().map(|bit| (mask & (bit - 1)).count_ones() as usize).collect())
}

fn speaker_bits(layout: &[u8], channels: usize) -> Option<Vec<u32>> {
    let long = |offset| field(layout, offset).map(u32::from_be_bytes);
    Some(match long(0)? >> 16 {
        // A description of each channel. The first 18 labels follow the mask's bits.
        0 => {
            let bit_of = |label: u32| (1..=18).contains(&label).then(|| 1 << (label - 1));
            (0..channels).map(|channel| bit_of(long(12 + 20 * channel)?)).collect::<Option<_>>()?
        }
        1 => long(4).map(|mask| (0..18).map(|bit| 1 << bit).filter(|bit| mask & bit != 0).collect())?,
        108 | 132 => vec![L, R, BACK_L, BACK_R],
        113 => vec![L, R, C],
        114 => vec![C, L, R],
        117 => vec![L, R, C, BACK_L, BACK_R],
        118 => vec![L, R, BACK_L, BACK_R, C],
        119 => vec![L, C, R, BACK_L, BACK_R],
        120 => vec![C, L, R, BACK_L, BACK_R],
        121 => vec![L, R, C, LFE, BACK_L, BACK_R],
        122 => vec![L, R, BACK_L, BACK_R, C, LFE],
        123 => vec![L, C, R, BACK_L, BACK_R, LFE],
        124 => vec![C, L, R, BACK_L, BACK_R, LFE],
        128 => vec![L, R, C, LFE, SIDE_L, SIDE_R, BACK_L, BACK_R],
        _ => return None,
    })
}
