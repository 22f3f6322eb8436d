//! Generated signals, the same on every run.

use std::f64::consts::TAU;

use shared_dsp::stft::Complex32;

fn samples_in(rate_hz: u32, seconds: f32) -> usize {
    (f64::from(rate_hz) * f64::from(seconds)).round() as usize
}

/// A signal given as a function of time in seconds.
pub fn of_time(rate_hz: u32, seconds: f32, mut value: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..samples_in(rate_hz, seconds)).map(|n| value(n as f64 / f64::from(rate_hz)) as f32).collect()
}

pub fn sine(rate_hz: u32, seconds: f32, hz: f32, amplitude: f32) -> Vec<f32> {
    of_time(rate_hz, seconds, |time| f64::from(amplitude) * (TAU * f64::from(hz) * time).sin())
}

/// Gaussian white noise.
pub fn white_noise(rate_hz: u32, seconds: f32, rms: f32, seed: u64) -> Vec<f32> {
    // Neighbouring seeds give related streams, so each is first turned into a distant one.
    let mut random = fastrand::Rng::with_seed(seed).fork();
    of_time(rate_hz, seconds, |_| {
        f64::from(rms) * (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
    })
}

/// Noise that falls 3 dB an octave above 20 Hz.
pub fn pink_noise(rate_hz: u32, seconds: f32, rms: f32, seed: u64) -> Vec<f32> {
    at_rms(&filtered(&white_noise(rate_hz, seconds, 1.0, seed), rate_hz, |hz| 1.0 / hz.max(20.0).sqrt()), rms)
}

/// Through a filter with no phase and the given gain at each frequency. The end wraps round to the start.
pub fn filtered(signal: &[f32], rate_hz: u32, gain_at_hz: impl Fn(f32) -> f32) -> Vec<f32> {
    let (mut spectrum, seconds) = (spectrum_of(signal, signal.len()), signal.len() as f32 / rate_hz as f32);
    spectrum.iter_mut().enumerate().for_each(|(bin, value)| *value *= gain_at_hz(bin as f32 / seconds));
    samples_of(spectrum, signal.len())
}

/// As long as `signal`.
pub fn convolved(signal: &[f32], response: &[f32]) -> Vec<f32> {
    let len = (signal.len() + response.len()).next_power_of_two();
    let products = spectrum_of(signal, len).iter().zip(spectrum_of(response, len)).map(|(a, b)| a * b).collect();
    samples_of(products, len)[..signal.len()].to_vec()
}

/// Padded with silence to `len`.
pub fn spectrum_of(signal: &[f32], len: usize) -> Vec<Complex32> {
    let (forward, mut padded) = (basilar_fft::Planner::default().forward(len), signal.to_vec());
    padded.resize(len, 0.0);
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut padded, &mut spectrum).unwrap();
    spectrum
}

fn samples_of(mut spectrum: Vec<Complex32>, len: usize) -> Vec<f32> {
    let mut samples = vec![0.0; len];
    basilar_fft::Planner::default().inverse(len).process(&mut spectrum, &mut samples).unwrap();
    scaled(&samples, 1.0 / len as f32)
}

pub fn at_rms(signal: &[f32], rms: f32) -> Vec<f32> {
    scaled(signal, rms / crate::measure::power(signal).sqrt() as f32)
}

/// Plucked notes of six harmonics, one every `note_seconds`, going round `pitches_hz`.
pub fn melody(rate_hz: u32, seconds: f32, pitches_hz: &[f64], note_seconds: f64, amplitude: f32) -> Vec<f32> {
    of_time(rate_hz, seconds, |time| {
        let (note, age) = ((time / note_seconds) as usize, time % note_seconds);
        let pitch_hz = pitches_hz[note % pitches_hz.len()];
        let envelope = (age / 0.005).min(1.0) * ((note_seconds - age) / 0.02).min(1.0) * (-2.0 * age).exp();
        let orders = (1..=6).map(f64::from).filter(|order| order * pitch_hz < 0.45 * f64::from(rate_hz));
        let tone: f64 = orders.map(|order| (TAU * order * pitch_hz * age).sin() / (order * order)).sum();
        f64::from(amplitude) * envelope * tone
    })
}

/// A little of everything: bass and a tune in the centre, a part on each side, kicks, and unrelated hiss in each
/// channel. Channels after the second repeat the sides.
pub fn band(rate_hz: u32, seconds: f32, channels: usize) -> Vec<Vec<f32>> {
    let kicks = of_time(rate_hz, seconds, |time| {
        let age = time % 0.5;
        0.2 * (-30.0 * age).exp() * (TAU * (50.0 * age + 1.5 * (1.0 - (-40.0 * age).exp()))).sin()
    });
    let centre = sum(&[
        &melody(rate_hz, seconds, &[55.0, 73.4, 49.0], 0.5, 0.2),
        &melody(rate_hz, seconds, &[440.0, 523.3, 392.0, 587.3], 0.3, 0.1),
        &kicks,
    ]);
    let sides = [
        melody(rate_hz, seconds, &[261.6, 329.6, 220.0], 0.22, 0.1),
        melody(rate_hz, seconds, &[987.8, 784.0, 1318.5], 0.17, 0.07),
    ];
    let channel = |index: usize| {
        let hiss = white_noise(rate_hz, seconds, 0.004, index as u64);
        sum(&[&centre, &sides[index % 2], &scaled(&sides[1 - index % 2], 0.2), &hiss])
    };
    (0..channels).map(channel).collect()
}

/// Four players who seldom share a partial: chords, bass with drums, a tune, and a high figure with a shaker.
pub fn quartet(rate_hz: u32, seconds: f32) -> [Vec<f32>; 4] {
    let part =
        |pitches_hz: &[f64], note_seconds, amplitude| melody(rate_hz, seconds, pitches_hz, note_seconds, amplitude);
    let hits = |every_seconds: f64, decay_per_second: f64, noise: Vec<f32>| -> Vec<f32> {
        let envelope = of_time(rate_hz, seconds, |time| (-decay_per_second * (time % every_seconds)).exp());
        noise.iter().zip(envelope).map(|(sample, gain)| sample * gain).collect()
    };
    [
        sum(&[&part(&[261.6, 220.0, 246.9], 0.8, 0.12), &part(&[392.0, 329.6, 349.2], 0.8, 0.1)]),
        sum(&[&part(&[55.0, 87.3, 49.0], 0.8, 0.25), &hits(0.8, 25.0, pink_noise(rate_hz, seconds, 0.15, 21))]),
        part(&[493.9, 587.3, 440.0, 698.5, 523.3], 0.3, 0.18),
        sum(&[
            &part(&[1318.5, 1568.0, 1174.7, 1975.5], 0.2, 0.1),
            &hits(0.2, 50.0, white_noise(rate_hz, seconds, 0.04, 22)),
        ]),
    ]
}

/// A stereo mix of mono sources, each at a pan from -100 to 100.
pub fn panned(sources: &[Vec<f32>], pans: &[f32]) -> Vec<Vec<f32>> {
    let left_gains = pans.iter().map(|&pan| shared_dsp::demix::pan_to_index(pan));
    let channel = |gains: Vec<f32>| {
        let sample = |n: usize| sources.iter().zip(&gains).map(|(source, gain)| source[n] * gain).sum();
        (0..sources[0].len()).map(sample).collect()
    };
    vec![channel(left_gains.clone().collect()), channel(left_gains.map(|gain| 1.0 - gain).collect())]
}

pub fn scaled(signal: &[f32], gain: f32) -> Vec<f32> {
    signal.iter().map(|sample| sample * gain).collect()
}

/// The sum of signals of one length.
pub fn sum(signals: &[&[f32]]) -> Vec<f32> {
    (0..signals[0].len()).map(|n| signals.iter().map(|signal| signal[n]).sum()).collect()
}

/// The sum of clips of one length and width.
pub fn mixed(clips: &[impl AsRef<[Vec<f32>]>]) -> Vec<Vec<f32>> {
    let channel = |index: usize| sum(&clips.iter().map(|clip| &clip.as_ref()[index][..]).collect::<Vec<_>>());
    (0..clips[0].as_ref().len()).map(channel).collect()
}

/// The left and then the right of ITU-R BS.775's downmix: centre, surrounds and tops at -3 dB, and no LFE. The speakers
/// are L R C LFE and any number of pairs.
pub fn downmix(speakers: &[Vec<f32>]) -> Vec<f32> {
    let [left, right, centre, _lfe, pairs @ ..] = speakers else { panic!("too few speakers") };
    let side = |front: &[f32], first: usize| {
        let others: Vec<_> = pairs.iter().skip(first).step_by(2).chain([centre]).map(Vec::as_slice).collect();
        sum(&[front, &scaled(&sum(&others), std::f32::consts::FRAC_1_SQRT_2)])
    };
    [side(left, 0), side(right, 1)].concat()
}
