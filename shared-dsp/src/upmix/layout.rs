//! Loudspeaker layouts and their channels.

use crate::settings::Choice;

/// The channels that an [`Upmixer`](super::Upmixer) writes, whatever its layout.
pub const MAX_SPEAKERS: usize = 8;

pub(super) const CENTRE: usize = 2;
pub(super) const LFE: usize = 3;
/// The surrounds, or in 7.1 the backs. Each pair has its left first.
pub(super) const REAR_PAIR: usize = 4;
/// The surrounds of 7.1.
pub(super) const SIDE_PAIR: usize = 6;

/// The loudspeakers to upmix to.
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
}

impl Choice for Layout {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::ThreeZero, "3.0", "3.0"),
        (Self::Quad, "quad", "Quad"),
        (Self::FiveZero, "5.0", "5.0"),
        (Self::FiveOne, "5.1", "5.1"),
        (Self::SevenOne, "7.1", "7.1"),
    ];
}

/// What a loudspeaker is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Role {
    Left,
    Right,
    Centre,
    Lfe,
    LeftSurround,
    RightSurround,
    LeftBack,
    RightBack,
}

impl Role {
    /// Each role with its short name, its full name and the id of its solo, in the order of the enum.
    pub(super) const ALL: [(Self, &str, &str, &str); MAX_SPEAKERS] = [
        (Self::Left, "L", "Left", "solo-left"),
        (Self::Right, "R", "Right", "solo-right"),
        (Self::Centre, "C", "Centre", "solo-centre"),
        (Self::Lfe, "LFE", "LFE", "solo-lfe"),
        (Self::LeftSurround, "Ls", "Left Surround", "solo-left-surround"),
        (Self::RightSurround, "Rs", "Right Surround", "solo-right-surround"),
        (Self::LeftBack, "Lb", "Left Back", "solo-left-back"),
        (Self::RightBack, "Rb", "Right Back", "solo-right-back"),
    ];

    /// The name on a meter, such as `Ls`.
    pub fn short_name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// The full name, such as `Left Surround`.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    /// The id of the control that solos it.
    pub fn solo_id(self) -> &'static str {
        Self::ALL[self as usize].3
    }
}

/// One loudspeaker of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speaker {
    /// What it is for, and its names.
    pub role: Role,
    /// Clockwise from straight ahead, so that left is negative. The LFE has none.
    pub angle_degrees: Option<f32>,
    /// Its place among the upmixer's eight outputs.
    pub channel: usize,
}

impl Layout {
    /// The loudspeakers, in the order of a WAV file's channels.
    pub fn speakers(self) -> &'static [Speaker] {
        const fn at(role: Role, degrees: f32, channel: usize) -> Speaker {
            Speaker { role, angle_degrees: Some(degrees), channel }
        }
        const L: Speaker = at(Role::Left, -30.0, 0);
        const R: Speaker = at(Role::Right, 30.0, 1);
        const C: Speaker = at(Role::Centre, 0.0, CENTRE);
        const LOW: Speaker = Speaker { role: Role::Lfe, angle_degrees: None, channel: LFE };
        const LS: Speaker = at(Role::LeftSurround, -110.0, REAR_PAIR);
        const RS: Speaker = at(Role::RightSurround, 110.0, REAR_PAIR + 1);
        const LEFT_BACK: Speaker = at(Role::LeftBack, -145.0, REAR_PAIR);
        const RIGHT_BACK: Speaker = at(Role::RightBack, 145.0, REAR_PAIR + 1);
        const LEFT_SIDE: Speaker = at(Role::LeftSurround, -90.0, SIDE_PAIR);
        const RIGHT_SIDE: Speaker = at(Role::RightSurround, 90.0, SIDE_PAIR + 1);
        match self {
            Self::ThreeZero => &[L, R, C],
            Self::Quad => &[L, R, LS, RS],
            Self::FiveZero => &[L, R, C, LS, RS],
            Self::FiveOne => &[L, R, C, LOW, LS, RS],
            Self::SevenOne => &[L, R, C, LOW, LEFT_BACK, RIGHT_BACK, LEFT_SIDE, RIGHT_SIDE],
        }
    }

    /// Whether it has a loudspeaker in this role.
    pub fn has(self, role: Role) -> bool {
        self.speakers().iter().any(|speaker| speaker.role == role)
    }
}
