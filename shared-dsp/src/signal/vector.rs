//! Arithmetic on slices. Sums run in eight parts, since the compiler may not reorder a plain one to vectorise it.

use basilar_simd::vectorised;

/// Fewer than a block of [`Lanes`](super::Lanes) has, since many sums are over a narrow band.
const PARTIAL_SUMS: usize = 8;

/// The sum of `values`.
#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<PARTIAL_SUMS>();
    let lanes =
        chunks.iter().fold([0.0; PARTIAL_SUMS], |sums, chunk| std::array::from_fn(|lane| sums[lane] + chunk[lane]));
    across(lanes) + rest.iter().sum::<f32>()
}

/// The sum of the products of two slices of one length.
#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<PARTIAL_SUMS>(), b.as_chunks::<PARTIAL_SUMS>());
    let add_products = |sums: [f32; PARTIAL_SUMS], (a, b): (&[f32; PARTIAL_SUMS], &[f32; PARTIAL_SUMS])| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    };
    let lanes = a_chunks.iter().zip(b_chunks).fold([0.0; PARTIAL_SUMS], add_products);
    across(lanes) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[vectorised]
pub(crate) fn add_scaled(values: &[f32], factor: f32, sums: &mut [f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

#[inline(always)]
fn across([a, b, c, d, e, f, g, h]: [f32; PARTIAL_SUMS]) -> f32 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
