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
    LeftTopFront,
    RightTopFront,
    LeftTopBack,
    RightTopBack,
}

impl Role {
    /// Each role with its short name, its full name and the id of its solo, in the order of the enum.
    pub(crate) const ALL: [(Self, &str, &str, &str); 12] = [
        (Self::Left, "L", "Left", "solo-left"),
        (Self::Right, "R", "Right", "solo-right"),
        (Self::Centre, "C", "Centre", "solo-centre"),
        (Self::Lfe, "LFE", "LFE", "solo-lfe"),
        (Self::LeftSurround, "Ls", "Left Surround", "solo-left-surround"),
        (Self::RightSurround, "Rs", "Right Surround", "solo-right-surround"),
        (Self::LeftBack, "Lb", "Left Back", "solo-left-back"),
        (Self::RightBack, "Rb", "Right Back", "solo-right-back"),
        (Self::LeftTopFront, "Ltf", "Left Top Front", "solo-left-top-front"),
        (Self::RightTopFront, "Rtf", "Right Top Front", "solo-right-top-front"),
        (Self::LeftTopBack, "Ltb", "Left Top Back", "solo-left-top-back"),
        (Self::RightTopBack, "Rtb", "Right Top Back", "solo-right-top-back"),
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
