use basilar_testing::signal::{band, melody, of_time, pink_noise, scaled, sine, white_noise};
use shared_dsp::Format;
use shared_dsp::quality::DelayFinder;

use crate::{RATE, delayed, each, with_hiss};

fn find(reference: &[Vec<f32>], test: &[Vec<f32>]) -> Option<i64> {
    let [reference, test] = [reference, test].map(|clip| {
        let mut excerpt = Vec::new();
        DelayFinder::mix_into(&mut excerpt, &clip.iter().map(Vec::as_slice).collect::<Vec<_>>());
        excerpt
    });
    DelayFinder::new(Format::new(RATE, 2).unwrap()).find(&reference, &test, RATE as usize)
}

#[test]
fn the_delay_is_exact_whatever_the_noise_polarity_or_order_of_channels() {
    let clip = band(RATE, 2.0, 2);
    for delay in [0, 1, 1234, -777, 40_000] {
        let late = each(&clip, |channel| delayed(channel, delay));
        let tests = [
            with_hiss(&late, 10.0),
            each(&late, |channel| scaled(channel, -0.01)),
            vec![late[1].clone(), late[0].clone()],
        ];
        for test in tests {
            assert_eq!(find(&clip, &test), Some(delay));
        }
    }
}

#[test]
fn opposite_channels_loops_and_steady_tones_are_aligned() {
    let noise = pink_noise(RATE, 0.25, 0.1, 1).repeat(8);
    let opposite = [noise.clone(), scaled(&noise, -1.0)];
    assert_eq!(find(&opposite, &each(&opposite, |channel| delayed(channel, 300))), Some(300));
    let tone = [sine(RATE, 2.0, 1000.0, 0.2)];
    assert_eq!(find(&tone, &with_hiss(&tone, 40.0)), Some(0));
}

#[test]
fn a_new_waveform_is_aligned_by_its_envelope() {
    let mut random = fastrand::Rng::with_seed(1);
    let levels: Vec<f64> = (0..60).map(|_| random.f64().powi(3)).collect();
    let envelope = of_time(RATE, 3.0, |time| levels[(time * 20.0) as usize]);
    let syllables =
        |seed| white_noise(RATE, 3.0, 0.1, seed).iter().zip(&envelope).map(|(a, b)| a * b).collect::<Vec<_>>();
    let delay = find(&[syllables(1)], &[delayed(&syllables(2), 4800)]).unwrap();
    assert!((delay - 4800).abs() <= 48, "{delay}");
}

#[test]
fn unrelated_or_empty_signals_have_no_delay() {
    let tune = melody(RATE, 2.0, &[300.0, 410.0, 365.0], 0.37, 0.2);
    for other in [pink_noise(RATE, 2.0, 0.1, 2), tune, vec![0.0; 96_000], Vec::new()] {
        assert_eq!(find(&[pink_noise(RATE, 2.0, 0.1, 1)], std::slice::from_ref(&other)), None);
        assert_eq!(find(&band(RATE, 2.0, 1), &[other]), None);
    }
}
