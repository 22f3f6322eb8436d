//! Between planes of samples and the interleaved little-endian bytes of a WAV file.

use basilar_simd::vectorised;

use crate::SampleFormat;

const INT_TO_FLOAT: f32 = 1.0 / (1u32 << 31) as f32;

/// Fills each plane from whole frames of `bytes`.
#[vectorised]
pub(crate) fn unpack(bytes: &[u8], format: SampleFormat, planes: &mut [Vec<f32>]) {
    let int = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 * INT_TO_FLOAT;
    match (format, format.bytes()) {
        (SampleFormat::Float32, _) => deinterleave(bytes, planes, f32::from_le_bytes),
        (SampleFormat::Float64, _) => deinterleave(bytes, planes, |bytes| f64::from_le_bytes(bytes) as f32),
        // Only 8-bit WAV is unsigned.
        (_, 1) => deinterleave(bytes, planes, |[a]| int([0, 0, 0, a ^ 0x80])),
        (_, 2) => deinterleave(bytes, planes, |bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0),
        (_, 3) => deinterleave(bytes, planes, |[a, b, c]| int([0, a, b, c])),
        _ => deinterleave(bytes, planes, int),
    }
}

/// Fills `bytes` with float samples.
#[vectorised]
pub(crate) fn pack_floats(planes: &[&[f32]], format: SampleFormat, bytes: &mut [u8]) {
    match format {
        SampleFormat::Float64 => interleave(planes, bytes, |sample| f64::from(sample).to_le_bytes()),
        _ => interleave(planes, bytes, f32::to_le_bytes),
    }
}

/// Fills `bytes` with integer samples.
#[vectorised]
pub(crate) fn pack_ints(planes: &[&[i32]], format: SampleFormat, bytes: &mut [u8]) {
    match format.bytes() {
        1 => interleave(planes, bytes, |sample| [sample as u8 ^ 0x80]),
        2 => interleave(planes, bytes, |sample| (sample as i16).to_le_bytes()),
        3 => interleave(planes, bytes, |sample| {
            let [a, b, c, _] = sample.to_le_bytes();
            [a, b, c]
        }),
        _ => interleave(planes, bytes, i32::to_le_bytes),
    }
}

/// The largest magnitude, or NaN if there is one. Magnitudes sort as their bits do, and a maximum of integers
/// vectorises where one of floats does not.
#[vectorised]
pub(crate) fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits())))
}

#[inline(always)]
fn deinterleave<const BYTES: usize>(bytes: &[u8], planes: &mut [Vec<f32>], decode: impl Fn([u8; BYTES]) -> f32) {
    let samples = bytes.as_chunks::<BYTES>().0;
    let channels = planes.len();
    planes.iter_mut().for_each(|plane| plane.resize(samples.len() / channels, 0.0));
    // With the stride known the compiler can use shuffles.
    if let [left, right] = planes {
        for ((left, right), frame) in left.iter_mut().zip(right).zip(samples.as_chunks::<2>().0) {
            (*left, *right) = (decode(frame[0]), decode(frame[1]));
        }
        return;
    }
    for (channel, plane) in planes.iter_mut().enumerate() {
        for (sample, frame) in plane.iter_mut().zip(samples.chunks_exact(channels)) {
            *sample = decode(frame[channel]);
        }
    }
}

#[inline(always)]
fn interleave<T: Copy, const BYTES: usize>(planes: &[&[T]], bytes: &mut [u8], encode: impl Fn(T) -> [u8; BYTES]) {
    let samples = bytes.as_chunks_mut::<BYTES>().0;
    match planes.len() {
        2 => interleave_frames::<T, BYTES, 2>(planes, samples, encode),
        6 => interleave_frames::<T, BYTES, 6>(planes, samples, encode),
        channels => {
            for (n, frame) in samples.chunks_exact_mut(channels).enumerate() {
                frame.iter_mut().zip(planes).for_each(|(sample, plane)| *sample = encode(plane[n]));
            }
        }
    }
}

#[inline(always)]
fn interleave_frames<T: Copy, const BYTES: usize, const CHANNELS: usize>(
    planes: &[&[T]],
    samples: &mut [[u8; BYTES]],
    encode: impl Fn(T) -> [u8; BYTES],
) {
    let frames = samples.as_chunks_mut::<CHANNELS>().0;
    let planes: [&[T]; CHANNELS] = std::array::from_fn(|channel| &planes[channel][..frames.len()]);
    for (n, frame) in frames.iter_mut().enumerate() {
        for (sample, plane) in frame.iter_mut().zip(planes) {
            *sample = encode(plane[n]);
        }
    }
}
