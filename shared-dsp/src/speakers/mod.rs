//! Every loudspeaker layout: its channels, their order, their WAV mask, and where each stands.
//!
//! The upmixer, the meter, the file writers and the plugins' speaker labels all take their layouts from here. The
//! angles are within the ranges of ITU-R BS.2051.
//!
//! ```
//! use shared_dsp::speakers::{self, Layout, Role};
//!
//! let bed = speakers::of_mask(0x2D63F).expect("a known mask");
//! assert_eq!(bed, Layout::SevenOneFour.speakers());
//! assert_eq!((bed[8].role, bed[8].elevation_degrees), (Role::LeftTopFront, 40.0));
//! ```

mod layout;
mod role;

pub(crate) use layout::{CENTRE, LFE, REAR_PAIR, SIDE_PAIR, TOP_BACK_PAIR, TOP_FRONT_PAIR};
pub use layout::{Layout, MONO, STEREO};
pub use role::Role;

use crate::settings::Choice;

/// One loudspeaker of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speaker {
    /// What it is for, and its names.
    pub role: Role,
    /// Clockwise from straight ahead, so that left is negative. The LFE has none.
    pub angle_degrees: Option<f32>,
    /// Above ear height.
    pub elevation_degrees: f32,
    /// Its place among the upmixer's outputs, which are those of 7.1.4.
    pub channel: usize,
    /// The number of its bit in a WAV channel mask. VST3 and CLAP number their speakers alike.
    pub mask_bit: u32,
}

impl Speaker {
    /// Where it stands. The LFE has no direction.
    pub fn direction(&self) -> Option<Direction> {
        Some(Direction::new(0.0 - self.angle_degrees?, self.elevation_degrees))
    }

    /// Whether it hangs above the listener.
    pub fn is_top(&self) -> bool {
        self.elevation_degrees > 0.0
    }
}

/// A direction from the listener, as ITU-R BS.2051 and SOFA files give it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Direction {
    /// To the left of straight ahead.
    pub azimuth_degrees: f32,
    /// Above ear height.
    pub elevation_degrees: f32,
}

impl Direction {
    /// So many degrees to the left, and so many up.
    pub const fn new(azimuth_degrees: f32, elevation_degrees: f32) -> Self {
        Self { azimuth_degrees, elevation_degrees }
    }

    /// The direction of a vector to the front, the left and up.
    pub fn of_vector([front, left, up]: [f32; 3]) -> Self {
        Self::new(left.atan2(front).to_degrees(), up.atan2(front.hypot(left)).to_degrees())
    }

    /// The angle between two directions, from 0 to 180.
    pub fn degrees_from(self, other: Self) -> f32 {
        let [(sin, cos), (other_sin, other_cos)] = [self, other].map(|it| it.elevation_degrees.to_radians().sin_cos());
        let around = (self.azimuth_degrees - other.azimuth_degrees).to_radians().cos();
        (sin * other_sin + cos * other_cos * around).clamp(-1.0, 1.0).acos().to_degrees()
    }
}

/// The WAV channel mask of some loudspeakers.
pub const fn mask_of(speakers: &[Speaker]) -> u32 {
    match speakers {
        [] => 0,
        [first, rest @ ..] => 1 << first.mask_bit | mask_of(rest),
    }
}

/// The layout that a WAV channel mask names. A single pair of surrounds may be marked as backs or as sides.
pub fn of_mask(mask: u32) -> Option<&'static [Speaker]> {
    const BACKS: u32 = 0x30;
    const SIDES: u32 = 0x600;
    let mask = if mask & (BACKS | SIDES) == SIDES { mask & !SIDES | BACKS } else { mask };
    every_layout().find(|speakers| mask_of(speakers) == mask)
}

/// What a channel count usually means: eight are 7.1, and ten are 7.1.2, the bed of a Dolby Atmos mix.
pub fn usual_for(channels: usize) -> Option<&'static [Speaker]> {
    match channels {
        10 => Some(Layout::SevenOneTwo.speakers()),
        _ => every_layout().find(|speakers| speakers.len() == channels),
    }
}

fn every_layout() -> impl Iterator<Item = &'static [Speaker]> {
    [MONO, STEREO].into_iter().chain(Layout::OPTIONS.iter().map(|option| option.0.speakers()))
}

#[test]
fn each_layout_is_in_the_order_of_its_mask_and_is_found_by_it() {
    let masks = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x63F, 0x503F, 0x2D03F, 0x563F, 0x2D63F];
    assert_eq!(every_layout().map(mask_of).collect::<Vec<_>>(), masks);
    for speakers in every_layout() {
        assert!(speakers.is_sorted_by_key(|speaker| speaker.mask_bit));
        assert_eq!(of_mask(mask_of(speakers)), Some(speakers));
    }
    assert_eq!((of_mask(0x2D60F), of_mask(0xB)), (Some(Layout::FiveOneFour.speakers()), None));
}
