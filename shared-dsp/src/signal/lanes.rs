//! Sixteen neighbouring values as one number, so that plain formulas compile to vector code.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use crate::stft::Complex32;

/// The values in a block: one AVX-512 register, or a few narrower ones. Sums run this many abreast on every processor,
/// so all give the same result.
pub(crate) const LANES: usize = 16;

/// Goes through things made of [`Lanes`] one at a time. Left alone, the compiler vectorises such a loop across its
/// items and not along their lanes, with gathers that are several times as slow.
#[inline(always)]
pub(crate) fn one_by_one<I: IntoIterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.into_iter().inspect(|_| std::hint::black_box(()))
}

/// Has a value made of [`Lanes`] worked out in whole vectors. Left alone, the compiler works it out in the narrow
/// pieces that suit what comes next, such as a sum or a scattered store.
#[inline(always)]
pub(crate) fn in_whole_vectors<T>(value: T) -> T {
    std::hint::black_box(value)
}

/// A real value for each cell of a block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [f32; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self::splat(0.0);
    pub(crate) const ONE: Self = Self::splat(1.0);

    #[inline(always)]
    pub(crate) const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> f32) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn map(self, function: impl Fn(f32) -> f32) -> Self {
        Self::from_fn(|lane| function(self.0[lane]))
    }

    #[inline(always)]
    pub(crate) fn at_least(self, floor: f32) -> Self {
        self.map(|value| if value > floor { value } else { floor })
    }

    #[inline(always)]
    pub(crate) fn at_most(self, ceiling: f32) -> Self {
        self.map(|value| if value < ceiling { value } else { ceiling })
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        self.map(f32::sqrt)
    }

    /// Adds the rows of a matrix, each times its factor.
    #[inline(always)]
    pub(crate) fn plus_rows(mut self, rows: &[Self], factors: &[f32]) -> Self {
        for (row, &factor) in rows.iter().zip(factors) {
            self += *row * factor;
        }
        self
    }

    /// Added up as a tree, which vectorises where a running sum cannot.
    #[inline(always)]
    pub(crate) fn sum(self) -> f32 {
        let halves: [f32; 8] = std::array::from_fn(|lane| self.0[lane] + self.0[lane + 8]);
        let quarters: [f32; 4] = std::array::from_fn(|lane| halves[lane] + halves[lane + 4]);
        (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
    }

    /// The sum of each cell's two neighbours, given the blocks on either side.
    #[inline(always)]
    pub(crate) fn neighbours(self, below: Self, above: Self) -> Self {
        let lower = Self::from_fn(|lane| if lane == 0 { below.0[LANES - 1] } else { self.0[lane - 1] });
        let upper = Self::from_fn(|lane| if lane == LANES - 1 { above.0[0] } else { self.0[lane + 1] });
        lower + upper
    }

    /// The base-2 logarithm of positive values, in straight lines between the powers of two: within 0.09.
    /// That is close enough for weights, and a fifth of the work of a polynomial.
    #[inline(always)]
    pub(crate) fn rough_log2(self) -> Self {
        self.map(|value| value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0)
    }

    /// The inverse of [`rough_log2`](Self::rough_log2), held within 2^±120.
    #[inline(always)]
    pub(crate) fn rough_exp2(self) -> Self {
        // Floats from 256 to 512 share an exponent, so the mantissa is the biased logarithm in fixed point.
        let fixed_point = self.at_least(-120.0).at_most(120.0) + (256.0 + 127.0);
        fixed_point.map(|value| f32::from_bits(value.to_bits() << 8).abs())
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),+) => {$(
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        }

        impl $operator<f32> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )+};
}
lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Lanes {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f32::neg)
    }
}

/// Complex numbers with their real parts side by side, and their imaginary parts likewise, as vector code needs them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SplitComplex<T> {
    pub(crate) re: T,
    pub(crate) im: T,
}

impl<const N: usize> SplitComplex<[f32; N]> {
    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub(crate) fn set_lane(&mut self, lane: usize, value: Complex32) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }
}

/// A complex value for each cell of a block.
pub(crate) type Phasors = SplitComplex<Lanes>;

impl Phasors {
    pub(crate) const ZERO: Self = Self::real(Lanes::ZERO);

    #[inline(always)]
    pub(crate) const fn real(re: Lanes) -> Self {
        Self { re, im: Lanes::ZERO }
    }

    #[inline(always)]
    pub(crate) fn of_bins(bins: &[Complex32; LANES]) -> Self {
        Self { re: Lanes::from_fn(|lane| bins[lane].re), im: Lanes::from_fn(|lane| bins[lane].im) }
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// The real part of the product with `other`'s conjugate.
    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> Lanes {
        self.re * other.re + self.im * other.im
    }

    #[inline(always)]
    pub(crate) fn power(self) -> Lanes {
        self.dot(self)
    }
}

impl Mul for Phasors {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

/// Lets a struct of [`Lanes`] be added, subtracted and scaled field by field.
macro_rules! field_by_field {
    ($name:ident: $($field:ident),+) => {
        impl std::ops::Add for $name {
            type Output = Self;

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self { $($field: self.$field + other.$field),+ }
            }
        }

        impl std::ops::Sub for $name {
            type Output = Self;

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self { $($field: self.$field - other.$field),+ }
            }
        }

        impl std::ops::Mul<Lanes> for $name {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: Lanes) -> Self {
                Self { $($field: self.$field * factor),+ }
            }
        }

        impl std::ops::Mul<f32> for $name {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: f32) -> Self {
                self * Lanes::splat(factor)
            }
        }
    };
}
pub(crate) use field_by_field;

field_by_field!(Phasors: re, im);
