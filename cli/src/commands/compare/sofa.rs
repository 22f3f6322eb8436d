//! The measurements in a SOFA file (AES69), and where each source stands as the listener sees it.

use std::array;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use shared_dsp::Format;
use shared_dsp::quality::{HeadError, Response};
use shared_dsp::speakers::Direction;
use sofar::reader::{OpenOptions, Sofar};

type Vector = [f32; 3];

const FRONT: Vector = [1.0, 0.0, 0.0];
const UP: Vector = [0.0, 0.0, 1.0];

pub(super) struct Sofa(Sofar);

impl Sofa {
    pub(super) fn open(path: &Path) -> Result<Self> {
        ensure!(path.is_file(), "it is neither a file nor a folder");
        // No rate is far from NaN, so sofar keeps the file's own and all responses go through the same resampler.
        let sofa = OpenOptions::new().sample_rate(f32::NAN).normalized(false).open(path);
        let sofa = sofa.ok().context("it is not a SOFA file, or is damaged")?;
        let hrtf = sofa.hrtf();
        ensure!(
            hrtf.r() == 2 && hrtf.data_ir.len() as u64 == 2 * u64::from(hrtf.m()) * u64::from(hrtf.n()),
            "it does not hold a pair of impulse responses for each direction, as SimpleFreeFieldHRIR does"
        );
        Ok(Self(sofa))
    }

    /// One for each measurement. Positions are those of the room, where the source may stay put and the head turn.
    pub(super) fn directions(&self) -> impl Iterator<Item = Direction> {
        let hrtf = self.0.hrtf();
        (0..hrtf.m() as usize).map(move |measurement| {
            let vector = |values: &[f32], default: Vector| row(values, measurement).unwrap_or(default);
            let (source, listener) =
                (vector(&hrtf.source_position.values, FRONT), vector(&hrtf.listener_position.values, [0.0; 3]));
            let to_source = array::from_fn(|axis| source[axis] - listener[axis]);
            let front = unit(vector(&hrtf.listener_view.values, FRONT));
            let left = unit(cross(cartesian_up(vector(&hrtf.listener_up.values, UP)), front));
            Direction::of_vector([front, left, cross(front, left)].map(|axis| dot(axis, to_source)))
        })
    }

    pub(super) fn response(&self, measurement: usize, azimuth_degrees: f32) -> Result<Response> {
        let (hrtf, length) = (self.0.hrtf(), self.0.filter_len());
        let format = Format::new(self.0.sample_rate().round() as u32, 2)?;
        // Some files keep the time between the ears apart from the responses.
        let [left_samples, right_samples] = row(&hrtf.data_delay.values, measurement).unwrap_or([0.0; 2]);
        let delay_seconds = (left_samples - right_samples).abs() / self.0.sample_rate();
        ensure!(delay_seconds < Response::LONGEST_SECONDS, HeadError::TooLong);
        let ear = |ear: usize, is_late: bool| {
            let response = &hrtf.data_ir.values[(2 * measurement + ear) * length..][..length];
            [&vec![0.0; if is_late { format.samples_in(delay_seconds) } else { 0 }], response].concat()
        };
        let (left, right) = (ear(0, left_samples > right_samples), ear(1, right_samples > left_samples));
        Ok(Response::new(azimuth_degrees, format.sample_rate_hz(), [&left, &right])?)
    }
}

/// A variable has a row for each measurement, or one for them all.
fn row<const WIDTH: usize>(values: &[f32], measurement: usize) -> Option<[f32; WIDTH]> {
    let rows = values.as_chunks().0;
    rows.get(measurement).or(rows.first()).copied()
}

/// ListenerUp has ListenerView's kind of coordinates, and sofar leaves it in degrees. No unit vector has an elevation's size.
fn cartesian_up(up: Vector) -> Vector {
    let (azimuth, elevation) = (up[0].to_radians(), up[1].to_radians());
    if up[1].abs() < 2.0 {
        up
    } else {
        [elevation.cos() * azimuth.cos(), elevation.cos() * azimuth.sin(), elevation.sin()]
    }
}

fn dot(a: Vector, b: Vector) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cross(a: Vector, b: Vector) -> Vector {
    array::from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

fn unit(vector: Vector) -> Vector {
    vector.map(|part| part / dot(vector, vector).sqrt())
}
