//! Loudspeaker layouts and their channels.

use super::{Role, Speaker};
use crate::settings::Choice;

pub(crate) const CENTRE: usize = 2;
pub(crate) const LFE: usize = 3;
/// The surrounds, or in 7.1 the backs. Each pair has its left first.
pub(crate) const REAR_PAIR: usize = 4;
/// The surrounds of 7.1.
pub(crate) const SIDE_PAIR: usize = 6;
pub(crate) const TOP_FRONT_PAIR: usize = 8;
pub(crate) const TOP_BACK_PAIR: usize = 10;

/// A surround layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// 3.0: left, right and centre.
    ThreeZero,
    /// Left, right and two surrounds.
    Quad,
    /// 5.0: three in front and two surrounds.
    FiveZero,
    /// 5.0 with an LFE channel.
    #[default]
    FiveOne,
    /// Three in front, two at the sides, two at the back, and an LFE channel.
    SevenOne,
    /// 5.1 with a pair of tops.
    FiveOneTwo,
    /// 5.1 with tops in front and behind.
    FiveOneFour,
    /// 7.1 with a pair of tops.
    SevenOneTwo,
    /// 7.1 with tops in front and behind.
    SevenOneFour,
}

impl Choice for Layout {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::ThreeZero, "3.0", "3.0"),
        (Self::Quad, "quad", "Quad"),
        (Self::FiveZero, "5.0", "5.0"),
        (Self::FiveOne, "5.1", "5.1"),
        (Self::SevenOne, "7.1", "7.1"),
        (Self::FiveOneTwo, "5.1.2", "5.1.2"),
        (Self::FiveOneFour, "5.1.4", "5.1.4"),
        (Self::SevenOneTwo, "7.1.2", "7.1.2"),
        (Self::SevenOneFour, "7.1.4", "7.1.4"),
    ];
}

const fn at(role: Role, degrees: f32, channel: usize, mask_bit: u32) -> Speaker {
    Speaker { role, angle_degrees: Some(degrees), elevation_degrees: 0.0, channel, mask_bit }
}

const fn above(speaker: Speaker) -> Speaker {
    Speaker { elevation_degrees: 40.0, ..speaker }
}

const L: Speaker = at(Role::Left, -30.0, 0, 0);
const R: Speaker = at(Role::Right, 30.0, 1, 1);
const C: Speaker = at(Role::Centre, 0.0, CENTRE, 2);
const LOW: Speaker = Speaker { angle_degrees: None, ..at(Role::Lfe, 0.0, LFE, 3) };
const LS: Speaker = at(Role::LeftSurround, -110.0, REAR_PAIR, 4);
const RS: Speaker = at(Role::RightSurround, 110.0, REAR_PAIR + 1, 5);
const LB: Speaker = at(Role::LeftBack, -135.0, REAR_PAIR, 4);
const RB: Speaker = at(Role::RightBack, 135.0, REAR_PAIR + 1, 5);
const LEFT_SIDE: Speaker = at(Role::LeftSurround, -90.0, SIDE_PAIR, 9);
const RIGHT_SIDE: Speaker = at(Role::RightSurround, 90.0, SIDE_PAIR + 1, 10);
const LTF: Speaker = above(at(Role::LeftTopFront, -45.0, TOP_FRONT_PAIR, 12));
const RTF: Speaker = above(at(Role::RightTopFront, 45.0, TOP_FRONT_PAIR + 1, 14));
const LTB: Speaker = above(at(Role::LeftTopBack, -135.0, TOP_BACK_PAIR, 15));
const RTB: Speaker = above(at(Role::RightTopBack, 135.0, TOP_BACK_PAIR + 1, 17));

/// One loudspeaker straight ahead.
pub const MONO: &[Speaker] = &[C];
/// Left and right.
pub const STEREO: &[Speaker] = &[L, R];

impl Layout {
    /// The loudspeakers, in the order of a WAV file's channels.
    pub const fn speakers(self) -> &'static [Speaker] {
        match self {
            Self::ThreeZero => &[L, R, C],
            Self::Quad => &[L, R, LS, RS],
            Self::FiveZero => &[L, R, C, LS, RS],
            Self::FiveOne => &[L, R, C, LOW, LS, RS],
            Self::SevenOne => &[L, R, C, LOW, LB, RB, LEFT_SIDE, RIGHT_SIDE],
            Self::FiveOneTwo => &[L, R, C, LOW, LS, RS, LTF, RTF],
            Self::FiveOneFour => &[L, R, C, LOW, LS, RS, LTF, RTF, LTB, RTB],
            Self::SevenOneTwo => &[L, R, C, LOW, LB, RB, LEFT_SIDE, RIGHT_SIDE, LTF, RTF],
            Self::SevenOneFour => &[L, R, C, LOW, LB, RB, LEFT_SIDE, RIGHT_SIDE, LTF, RTF, LTB, RTB],
        }
    }

    /// Its WAV channel mask, which is also its VST3 speaker arrangement.
    pub const fn mask(self) -> u32 {
        super::mask_of(self.speakers())
    }

    /// The same layout without its tops.
    pub fn at_ear_height(self) -> Self {
        match self {
            Self::FiveOneTwo | Self::FiveOneFour => Self::FiveOne,
            Self::SevenOneTwo | Self::SevenOneFour => Self::SevenOne,
            flat => flat,
        }
    }

    /// Whether it has a loudspeaker in this role.
    pub fn has(self, role: Role) -> bool {
        self.speakers().iter().any(|speaker| speaker.role == role)
    }
}
