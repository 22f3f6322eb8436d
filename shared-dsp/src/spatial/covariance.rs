//! The covariance of two channels, in the coordinates that make its algebra short.

use crate::signal::{Lanes, Phasors, field_by_field, in_whole_vectors};

/// A 2×2 covariance for each cell of a block, as the Stokes parameters of optics: a power and a vector.
///
/// The matrix is ½ \[power + lean, cross; cross\*, power − lean\].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Covariance {
    /// |L|² + |R|².
    pub(crate) power: Lanes,
    pub(crate) bearing: Bearing,
}

/// Where sound comes from. It is as long as the power for a single source, and zero for diffuse sound.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bearing {
    /// |L|² − |R|².
    pub(crate) lean: Lanes,
    /// 2 L R\*, which is real and positive for a source that is only panned.
    pub(crate) cross: Phasors,
}

field_by_field!(Covariance: power, bearing);
field_by_field!(Bearing: lean, cross);

impl Covariance {
    #[inline(always)]
    pub(super) fn of(left: Phasors, right: Phasors) -> Self {
        let bearing = Bearing { lean: left.power() - right.power(), cross: left * right.conj() * 2.0 };
        Self { power: left.power() + right.power(), bearing }
    }

    /// |L|² and |R|².
    #[inline(always)]
    pub(crate) fn channel_powers(&self) -> [Lanes; 2] {
        [((self.power + self.bearing.lean) * 0.5).at_least(0.0), ((self.power - self.bearing.lean) * 0.5).at_least(0.0)]
    }

    /// What is left after one gain on the mid and another on the side.
    #[inline(always)]
    pub(super) fn masked(&self, mid_gain: Lanes, side_gain: Lanes) -> Self {
        let Bearing { lean, cross } = self.bearing;
        let mid = (self.power + cross.re).at_least(0.0) * (mid_gain * mid_gain * 0.5);
        let side = (self.power - cross.re).at_least(0.0) * (side_gain * side_gain * 0.5);
        let both = mid_gain * side_gain;
        let cross = Phasors { re: mid - side, im: cross.im * both };
        Self { power: mid + side, bearing: Bearing { lean: lean * both, cross } }
    }

    /// The sum over the block, in every cell.
    #[inline(always)]
    pub(super) fn over_block(&self) -> Self {
        let Self { power, bearing: Bearing { lean, cross } } = in_whole_vectors(*self);
        let sum = |cells: Lanes| Lanes::splat(cells.sum());
        Self {
            power: sum(power),
            bearing: Bearing { lean: sum(lean), cross: Phasors { re: sum(cross.re), im: sum(cross.im) } },
        }
    }

    /// The smaller eigenvalue over the larger: 0 for a single source, 1 for diffuse sound.
    #[inline(always)]
    pub(crate) fn diffuseness(&self) -> Lanes {
        let directed = (self.bearing * (Lanes::ONE / self.power)).length();
        (Lanes::ONE - directed).at_least(0.0) / (directed + 1.0)
    }
}

impl Bearing {
    pub(crate) const DIFFUSE: Self = Self { lean: Lanes::ZERO, cross: Phasors::ZERO };

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> Lanes {
        self.lean * other.lean + self.cross.dot(other.cross)
    }

    /// With parts that are too small to matter set to 0, before they reach the denormal range.
    #[inline(always)]
    pub(super) fn flushed(self) -> Self {
        let flushed = |part: Lanes| part.map(|value| if value.abs() < 1e-18 { 0.0 } else { value });
        Self { lean: flushed(self.lean), cross: Phasors { re: flushed(self.cross.re), im: flushed(self.cross.im) } }
    }

    #[inline(always)]
    fn length(self) -> Lanes {
        self.dot(self).sqrt()
    }

    /// The pan that has each cell's ratio of left to right, to within 0.1.
    #[inline(always)]
    pub(crate) fn pans(&self) -> Lanes {
        let balance = self.cross.power().sqrt();
        // The half-angle formula, and then a polynomial for the arctangent, scaled to 100 at 45°.
        let tangent = -self.lean / (self.length() + balance + f32::MIN_POSITIVE);
        let squared = tangent * tangent;
        tangent * ((squared * 10.10 - 36.76) * squared + 126.73)
    }
}
