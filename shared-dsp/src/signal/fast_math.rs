//! Logarithms and powers made of plain arithmetic, so that loops over bins compile to vector code.

/// Decibels of power in a doubling.
const DB_PER_DOUBLING: f32 = 3.010_3;

/// The base-2 logarithm of a positive, normal number, to within 0.001.
#[inline(always)]
pub(crate) fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let fraction = f32::from_bits(bits & 0x007F_FFFF | 1f32.to_bits()) - 1.0;
    exponent + fraction * (1.422_866 + fraction * (-0.582_085 + fraction * 0.159_219))
}

/// Two to a power, to within 0.02%. It stops at 2^±100.
#[inline(always)]
pub(crate) fn exp2(exponent: f32) -> f32 {
    exp2_in_range(exponent.clamp(-100.0, 100.0))
}

/// The same for an exponent that is known to lie within ±100.
#[inline(always)]
pub(crate) fn exp2_in_range(exponent: f32) -> f32 {
    // Adding this rounds to a whole number and leaves it in the low bits, which a cast would do far more slowly.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let shifted = exponent + ROUNDER;
    let rest = exponent - (shifted - ROUNDER);
    let whole_power = f32::from_bits((shifted.to_bits() << 23).wrapping_add(1f32.to_bits()));
    whole_power * (1.0 + rest * (0.693_283 + rest * (0.242_211 + rest * 0.055_009)))
}

/// A positive power in decibels, to within 0.003 dB.
#[inline(always)]
pub(crate) fn power_to_db(power: f32) -> f32 {
    DB_PER_DOUBLING * log2(power)
}

/// The power of a level in decibels. It stops at ±301 dB.
#[inline(always)]
pub(crate) fn db_to_power(db: f32) -> f32 {
    exp2(db * (1.0 / DB_PER_DOUBLING))
}

#[test]
fn errors_are_as_small_as_stated() {
    for exponent in (-99_000..99_000).map(|step| step as f32 / 1000.0) {
        assert!((log2(exponent.exp2()) - exponent).abs() < 0.001, "log2 of 2^{exponent}");
        assert!((exp2(exponent) / exponent.exp2() - 1.0).abs() < 0.000_2, "2^{exponent}");
    }
}
