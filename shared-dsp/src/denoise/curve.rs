use super::Settings;
use super::settings::MAX_REDUCTION_DB;
use crate::signal::fast_math::log2;
use crate::signal::smoothstep;

/// The number of points in the reduction curve.
pub const CURVE_POINTS: usize = 5;

/// One point of the reduction curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Where it lies. Points may come in any order.
    pub frequency_hz: f32,
    /// What it adds to [`Settings::reduction_db`] there.
    pub offset_db: f32,
}

impl Settings {
    /// The reduction in dB as a function of frequency in Hz, for sound and drawing alike.
    ///
    /// It passes through every point, is level there and beyond the outer two, and stays between 0 and 40 dB.
    pub fn reduction_curve(&self) -> impl Fn(f32) -> f32 + use<> {
        let mut points = self.curve.map(|point| (log2(point.frequency_hz), self.reduction_db + point.offset_db));
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let rises: [_; CURVE_POINTS - 1] = std::array::from_fn(|index| {
            let ((from_octave, from_db), (to_octave, to_db)) = (points[index], points[index + 1]);
            (from_octave, 1.0 / (to_octave - from_octave).max(0.01), to_db - from_db)
        });
        move |hz| {
            let octave = log2(hz.max(1.0));
            let add_rise = |db: f32, &(start, per_octave, rise_db): &(f32, f32, f32)| {
                db + rise_db * smoothstep((octave - start) * per_octave)
            };
            rises.iter().fold(points[0].1, add_rise).clamp(0.0, MAX_REDUCTION_DB)
        }
    }
}
