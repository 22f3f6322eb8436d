//! Ways to make new channels from left and right, cell by cell.

use super::Covariance;
use super::covariance::Bearing;
use crate::signal::{Lanes, Phasors, field_by_field};

/// One new channel: the gains on the left and on the right input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Blend {
    pub(crate) from_left: Phasors,
    pub(crate) from_right: Phasors,
}

/// A new pair of channels: a 2×2 matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Filter {
    pub(crate) left: Blend,
    pub(crate) right: Blend,
}

field_by_field!(Blend: from_left, from_right);
field_by_field!(Filter: left, right);

impl Blend {
    #[inline(always)]
    pub(crate) const fn real(from_left: Lanes, from_right: Lanes) -> Self {
        Self { from_left: Phasors::real(from_left), from_right: Phasors::real(from_right) }
    }

    /// The same channel with a complex gain.
    #[inline(always)]
    pub(crate) fn turned(self, gain: Phasors) -> Self {
        Self { from_left: self.from_left * gain, from_right: self.from_right * gain }
    }

    /// This blend of what `first` gives.
    #[inline(always)]
    pub(crate) fn after(&self, first: &Filter) -> Self {
        first.left.turned(self.from_left) + first.right.turned(self.from_right)
    }

    /// One bin of each cell.
    #[inline(always)]
    pub(super) fn of(&self, left: Phasors, right: Phasors) -> Phasors {
        self.from_left * left + self.from_right * right
    }

    /// The power that comes out for an input with the given covariance.
    #[inline(always)]
    pub(crate) fn power(&self, input: &Covariance) -> Lanes {
        let [left, right] = input.channel_powers();
        let cross = (self.from_left * input.bearing.cross).dot(self.from_right);
        (self.from_left.power() * left + self.from_right.power() * right + cross).at_least(0.0)
    }
}

impl Filter {
    pub(crate) const SILENT: Self = Self::mask(Lanes::ZERO);
    pub(crate) const IDENTITY: Self = Self::mask(Lanes::ONE);

    /// One gain on both channels.
    #[inline(always)]
    pub(crate) const fn mask(gain: Lanes) -> Self {
        Self { left: Blend::real(gain, Lanes::ZERO), right: Blend::real(Lanes::ZERO, gain) }
    }

    /// One gain on the mid and another on the side.
    #[inline(always)]
    pub(super) fn mid_and_side(mid: Lanes, side: Lanes) -> Self {
        let (own, other) = ((mid + side) * 0.5, (mid - side) * 0.5);
        Self { left: Blend::real(own, other), right: Blend::real(other, own) }
    }

    /// The covariance of a part, which has a `share` of the power, times the inverse of the `whole`'s. Both bearings
    /// are those of a power of 1, and `spread` is 1 less the square of the whole's length.
    ///
    /// It is written as a correction to a plain mask, which stays exact in single precision when one part has it all.
    #[inline(always)]
    pub(super) fn wiener(share: Lanes, part: Bearing, whole: Bearing, spread: Lanes) -> Self {
        let Bearing { lean, cross } = (part - whole) * (share / spread);
        let (left_power, right_power) = (whole.lean + 1.0, Lanes::ONE - whole.lean);
        let crosses = cross * whole.cross.conj();
        let left = Blend {
            from_left: Phasors::real(share + lean * right_power) - crosses,
            from_right: cross * left_power - whole.cross * lean,
        };
        let right = Blend {
            from_left: (cross * right_power + whole.cross * lean).conj(),
            from_right: Phasors::real(share - lean * left_power) - crosses.conj(),
        };
        Self { left, right }
    }

    /// This filter on what `first` gives.
    #[inline(always)]
    pub(crate) fn after(&self, first: &Self) -> Self {
        Self { left: self.left.after(first), right: self.right.after(first) }
    }

    /// The power that comes out of both channels for an input with the given covariance.
    #[inline(always)]
    pub(crate) fn power(&self, input: &Covariance) -> Lanes {
        self.left.power(input) + self.right.power(input)
    }
}
