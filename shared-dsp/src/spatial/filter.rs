//! Ways to make new channels from left and right, cell by cell.

use super::Covariance;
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

    /// The power that comes out of both channels for an input with the given covariance.
    #[inline(always)]
    pub(crate) fn power(&self, input: &Covariance) -> Lanes {
        self.left.power(input) + self.right.power(input)
    }
}
