//! The engine, checked by passing audio through it.

use basilar_testing::measure::{error_db, peak, tone_db};
use basilar_testing::{allocations, in_blocks, signal};
use shared_dsp::stft::{Delay, Frame, Framing, Pacing, Stft, Transform, Window};

/// Output `n` is input `n`, going round the inputs; one output a step.
struct Route {
    outputs: usize,
}

impl Transform for Route {
    fn steps(&self) -> usize {
        self.outputs
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        frame.outputs[step].copy_from_slice(&frame.inputs[step % frame.inputs.len()]);
    }
}

fn run(stft: &mut Stft, clip: &[Vec<f32>], outputs: usize, block_sizes: &[usize]) -> Vec<Vec<f32>> {
    in_blocks(clip, outputs, block_sizes, |input, output| {
        allocations::forbid(|| stft.process(input, output, &mut Route { outputs }));
    })
}

fn framings(rate_hz: u32) -> Vec<Framing> {
    let lengths = [
        Framing::symmetric(rate_hz, 0.0427, 4),
        Framing::symmetric(rate_hz, 0.085, 2),
        Framing::low_latency(rate_hz, 0.0427, 0.0054),
        Framing::in_samples(rate_hz, 1000, 333, 77),
    ];
    let mut all = Vec::new();
    for framing in lengths.map(Result::unwrap) {
        for window in [Window::Hann, Window::Sine, Window::Hamming, Window::BlackmanHarris] {
            all.extend([Pacing::AtOnce, Pacing::Spread].map(|pacing| framing.with_window(window).with_pacing(pacing)));
        }
    }
    all
}

#[test]
fn every_framing_reconstructs_at_its_stated_latency() {
    for rate_hz in [8_000, 22_050, 44_100, 48_000, 96_000, 192_000] {
        let clip = [0, 1].map(|seed| signal::white_noise(rate_hz, 0.4, 0.3, seed));
        for framing in framings(rate_hz) {
            let latency = framing.latency_samples();
            for (channel, output) in run(&mut Stft::new(&framing, 2, 3), &clip, 3, &[512]).iter().enumerate() {
                let error_db = error_db(&output[latency..], &clip[channel % 2][..output.len() - latency]);
                assert!(error_db < -120.0, "{error_db} dB with {framing:?}");
            }
        }
    }
}

#[test]
fn block_size_changes_no_sample() {
    let clip = signal::band(44_100, 0.3, 2);
    for framing in framings(44_100) {
        let usual = run(&mut Stft::new(&framing, 2, 1), &clip, 1, &[512]);
        for sizes in [&[1][..], &[441], &[0, 3, 5000, 64]] {
            assert!(run(&mut Stft::new(&framing, 2, 1), &clip, 1, sizes) == usual, "{sizes:?} with {framing:?}");
        }
    }
}

#[test]
fn nan_and_infinity_count_as_silence() {
    let framing = Framing::symmetric(48_000, 0.02, 4).unwrap();
    let with = |samples: [f32; 3]| {
        let mut clip = signal::band(48_000, 0.2, 1);
        clip[0][100..103].copy_from_slice(&samples);
        run(&mut Stft::new(&framing, 1, 1), &clip, 1, &[512])
    };
    assert!(with([f32::NAN, f32::INFINITY, f32::NEG_INFINITY]) == with([0.0; 3]));
}

#[test]
fn a_reset_leaves_exact_silence() {
    for framing in framings(48_000) {
        let mut stft = Stft::new(&framing, 1, 1);
        run(&mut stft, &signal::band(48_000, 0.21, 1), 1, &[512]);
        stft.reset();
        assert_eq!(peak(&run(&mut stft, &[vec![0.0; 9600]], 1, &[512])[0]), 0.0, "{framing:?}");
    }
}

#[test]
fn a_long_analysis_window_resolves_tones_that_its_latency_could_not() {
    struct Notch(std::ops::Range<usize>);
    impl Transform for Notch {
        fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
            frame.outputs[0].copy_from_slice(&frame.inputs[0]);
            frame.outputs[0][self.0.clone()].iter_mut().for_each(|bin| *bin *= 0.0);
        }
    }
    let framing = Framing::low_latency(48_000, 0.085, 0.0054).unwrap();
    assert!(framing.latency_samples() <= 259);
    let bin = |hz: f32| (hz / framing.bin_width_hz()) as usize;
    let clip = [signal::sum(&[&signal::sine(48_000, 1.0, 1000.0, 0.5), &signal::sine(48_000, 1.0, 1300.0, 0.5)])];
    let (mut stft, mut notch) = (Stft::new(&framing, 1, 1), Notch(bin(850.0)..bin(1150.0)));
    let output = in_blocks(&clip, 1, &[64], |input, output| stft.process(input, output, &mut notch));
    let level_db = |hz: f32| tone_db(&output[0][9600..], 48_000, hz);
    assert!(level_db(1300.0) - level_db(1000.0) > 15.0, "{} against {}", level_db(1300.0), level_db(1000.0));
}

#[test]
fn spread_pacing_runs_steps_evenly_over_the_hop() {
    struct Counter(usize);
    impl Transform for Counter {
        fn steps(&self) -> usize {
            15
        }
        fn run_step(&mut self, _step: usize, _frame: Frame<'_>) {
            self.0 += 1;
        }
    }
    let mut stft = Stft::new(&Framing::in_samples(48_000, 2048, 2048, 512).unwrap().with_pacing(Pacing::Spread), 1, 0);
    let steps_by_block = [(); 24].map(|()| {
        let mut counter = Counter(0);
        stft.process(&[&[0.0; 64]], &mut [], &mut counter);
        counter.0
    });
    assert_eq!(steps_by_block[16..], [1, 2, 2, 2, 2, 2, 2, 2]);
}

#[test]
fn an_output_that_is_no_longer_written_plays_out_to_exact_silence() {
    struct FirstFrames(isize);
    impl Transform for FirstFrames {
        fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
            frame.outputs[0].copy_from_slice(&frame.inputs[0]);
            self.0 -= 1;
        }
        fn wrote_output(&self, _channel: usize) -> bool {
            self.0 >= 0
        }
    }
    for framing in framings(8_000) {
        let (mut stft, mut transform) = (Stft::new(&framing, 1, 1), FirstFrames(8));
        let clip = [signal::white_noise(8_000, 1.0, 0.3, 0)];
        let output = in_blocks(&clip, 1, &[100], |input, output| stft.process(input, output, &mut transform));
        let end = 8 * framing.hop_len() + framing.latency_samples();
        assert!(peak(&output[0][end - framing.hop_len()..end]) > 0.0, "{framing:?}");
        assert_eq!(peak(&output[0][end..]), 0.0, "{framing:?}");
    }
}

#[test]
fn impossible_lengths_are_refused() {
    for (frame_len, synthesis_len, hop_len) in [(64, 64, 0), (64, 64, 33), (64, 66, 8), (63, 32, 8)] {
        assert!(Framing::in_samples(48_000, frame_len, synthesis_len, hop_len).is_err());
    }
}

#[test]
fn a_delay_is_exact_for_any_block_size() {
    let clip = signal::band(8_000, 0.2, 1);
    for samples in [0, 1, 100] {
        let mut delay = Delay::new(samples);
        let output = in_blocks(&clip, 1, &[1, 250, 37], |input, output| {
            output[0].copy_from_slice(input[0]);
            delay.process(output[0]);
        });
        assert_eq!(output[0], [&vec![0.0; samples], &clip[0][..1600 - samples]].concat());
    }
}
