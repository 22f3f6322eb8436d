//! Holds our features and inference to what the trainer got from the same signal and weights, in `pinned/`.
//! `training/trainer/pin.py` writes those files.

use super::{Features, Measures, Model, Network, Probe, Schedule};
use crate::Latency;
use crate::stft::{Complex32, Frame, Framing, Stft, Transform, Window};

const RATE_HZ: u32 = 48_000;
pub(crate) const STEPS: usize = 40;

/// Mid and side: a gliding buzz that comes and goes, over noise.
fn signal(len: usize) -> [Vec<f32>; 2] {
    let noise = |n: usize| f64::from((n as u32).wrapping_pow(3).wrapping_mul(2_654_435_761)) / 2f64.powi(32) - 0.5;
    let buzz = |n: usize| {
        let time = n as f64 / f64::from(RATE_HZ);
        let partial = |order: f64| (order * (900.0 * time + 20.0 * (7.0 * time).sin())).sin() / order;
        (9.0 * time).sin().powi(4) * (1..=20).map(f64::from).map(partial).sum::<f64>()
    };
    let (mid, side) = (|n| 0.1 * buzz(n) + 0.02 * noise(n), |n| 0.02 * buzz(n) + 0.01 * noise(len - 1 - n));
    [(0..len).map(|n| mid(n) as f32).collect(), (0..len).map(|n| side(n) as f32).collect()]
}

struct Recorder(Vec<Vec<Box<[Complex32]>>>);

impl Transform for Recorder {
    fn run_step(&mut self, _: usize, frame: Frame<'_>) {
        self.0.push(frame.inputs.to_vec());
    }
}

/// The mid and side spectra of the signal's frames.
pub(crate) fn spectra(framing: &Framing, frames: usize) -> Vec<Vec<Box<[Complex32]>>> {
    let ([mid, side], mut recorder) = (signal(frames * framing.hop_len()), Recorder(Vec::new()));
    let at_once = framing.with_pacing(crate::stft::Pacing::AtOnce);
    Stft::new(&at_once, 2, 0).process(&[&mid, &side], &mut [], &mut recorder);
    recorder.0
}

pub(crate) fn sine_frames(frame_len: usize, hop_len: usize) -> Framing {
    Framing::in_samples(RATE_HZ, frame_len, 2 * hop_len, hop_len).unwrap().with_window(Window::Sine)
}

/// The files have two decimals, and our logarithm and exponential three or four.
pub(crate) fn assert_same(values: impl Iterator<Item = f32>, pinned: &str) {
    let pinned: Vec<f32> = pinned.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let values: Vec<f32> = values.collect();
    assert_eq!(values.len(), pinned.len());
    for (index, (value, pinned)) in values.iter().zip(pinned).enumerate() {
        assert!((value - pinned).abs() < 0.03, "value {index} is {value}, and the trainer's {pinned}");
    }
}

fn check(model: &'static Model, framing: &Framing, frames_per_step: usize, pinned: &str) {
    let (mut probe, mut network) = (Probe::new(model, framing), Network::new(model));
    let mut features = Features::new(model, frames_per_step as f32 * framing.hop_seconds());
    for frames in spectra(framing, STEPS * frames_per_step).chunks(frames_per_step) {
        let mut measures = Measures::NONE;
        for frame in frames {
            if model.features > super::features::MONO_FEATURES {
                probe.measure_stereo(&frame[0], &frame[1]);
                measures.clone_from(&probe.measures);
            } else {
                probe.measure(&frame[0]);
                measures.add(&probe.measures, 1.0 / frames_per_step as f32);
            }
        }
        features.update(&measures);
        (0..network.stages()).for_each(|stage| network.run_stage(stage, &features));
    }
    assert_same(network.outputs().iter().flat_map(|output| &output[..model.bands.count()]).copied(), pinned);
}

#[test]
fn the_noise_network_gives_what_its_trainer_does() {
    check(Model::noise(), &sine_frames(2048, 1024), 2, include_str!("pinned/noise.txt"));
}

#[test]
fn the_voice_networks_give_what_their_trainer_does() {
    let studio = sine_frames(2048, 1024);
    check(Model::voice(Latency::Studio), &studio, 1, include_str!("pinned/voice.txt"));
    let live = Schedule::VOICE.framing(&studio, &sine_frames(1024, 72));
    check(Model::voice(Latency::Live), &live, 1, include_str!("pinned/voice-live.txt"));
}

#[test]
fn the_song_networks_give_what_their_trainer_does() {
    let (studio, live) = (sine_frames(3072, 1536), sine_frames(2304, 288));
    check(Model::song(Latency::Studio), &studio, 1, include_str!("pinned/song.txt"));
    let live = Schedule::song(&live).framing(&studio, &live);
    check(Model::song(Latency::Live), &live, 1, include_str!("pinned/song-live.txt"));
}

#[test]
fn the_note_networks_give_what_their_trainer_does() {
    let studio = Framing::in_samples(4000, 768, 768, 192).unwrap();
    check(Model::notes(Latency::Studio), &studio, 1, include_str!("pinned/notes.txt"));
    let live = Framing::in_samples(4000, 384, 64, 32).unwrap().with_window(Window::Sine);
    check(Model::notes(Latency::Live), &live, 1, include_str!("pinned/notes-live.txt"));
}
