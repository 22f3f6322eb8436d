//! Each cue against values worked out by hand, and the way from loudspeakers to ears.

use std::f64::consts::TAU;

use basilar_testing::signal::{of_time, scaled, sine, sum, white_noise};
use shared_dsp::Format;
use shared_dsp::quality::{Figure, Head, HeadError, Listening, Meter, Reading, Response};

use crate::{Clip, RATE, assert_near, delayed, each, joined, measure, meter_after, silence};

/// The certainty of ears that correlate fully: 1 / (1 + exp(-25 × 0.2)) and 1 / (1 + exp(-70 × 0.07)).
const CERTAIN_WAVEFORM: f64 = 0.9933;
const CERTAIN_ENVELOPE: f64 = 0.9926;

fn at_the_ears(reference: &[Vec<f32>], test: &[Vec<f32>]) -> Reading {
    meter_after(RATE, &Listening::Ears, reference, test).overall().unwrap()
}

fn noise(seed: u64) -> Vec<f32> {
    white_noise(RATE, 1.0, 0.05, seed)
}

fn right_ear_late(samples: i64) -> Clip {
    vec![noise(1), delayed(&noise(1), samples)]
}

fn in_band(reading: &Reading, figure: Figure, hz: f64) -> f64 {
    reading.bands(figure).iter().find(|band| (band.centre_hz / hz - 1.0).abs() < 0.01).unwrap().value.unwrap()
}

#[test]
fn itd_is_the_chord_of_the_shift() {
    // With N = 48 samples, sqrt(2 - 2 cos(π d / 48)) for d = 5, 12 and 24.
    for (samples, chord) in [(5, 0.3258), (12, 0.7654), (-24, std::f64::consts::SQRT_2)] {
        let reading = at_the_ears(&right_ear_late(0), &right_ear_late(samples));
        assert_near(reading.value(Figure::Itd), CERTAIN_WAVEFORM * chord, 0.015);
        assert_near(reading.value(Figure::Iacc), 0.0, 0.005);
    }
}

#[test]
fn a_jump_from_far_left_to_far_right_is_the_largest_distance() {
    let reading = at_the_ears(&right_ear_late(44), &right_ear_late(-44));
    assert_near(reading.value(Figure::Eitd), 2.0 * CERTAIN_ENVELOPE, 0.03);
    assert_near(in_band(&reading, Figure::Itd, 339.0), 2.0 * CERTAIN_WAVEFORM, 0.03);
}

#[test]
fn ild_is_the_change_of_balance_in_decibels() {
    let reading = at_the_ears(&[scaled(&noise(1), 0.5), noise(1)], &[noise(1), scaled(&noise(1), 0.25)]);
    assert_near(reading.value(Figure::Ild), 6.0206 + 12.0412, 0.01);
    for figure in [Figure::Itd, Figure::Iacc, Figure::Eitd] {
        assert_near(reading.value(figure), 0.0, 0.002);
    }
}

#[test]
fn iacc_is_the_lost_correlation() {
    // Tones 100 Hz apart are orthogonal over 10 ms, and pass a band between them alike. So ears that get a, and
    // 0.6 a + 0.8 b, correlate by 0.6.
    for centre_hz in [1418.0, 4551.0] {
        let [a, b] = [-50.0, 50.0].map(|offset_hz| sine(RATE, 1.0, centre_hz + offset_hz, 0.1));
        let blend = sum(&[&scaled(&a, 0.6), &scaled(&b, 0.8)]);
        let reading = at_the_ears(&[a.clone(), a.clone()], &[a, blend]);
        assert_near(in_band(&reading, Figure::Iacc, f64::from(centre_hz)), 0.4, 0.01);
    }
}

#[test]
fn eitd_is_the_chord_of_the_envelopes_shift_and_itd_ignores_it() {
    let ears = |delay_seconds: f64| {
        let ear = |delay: f64| {
            of_time(RATE, 1.0, |t| {
                0.1 * (1.0 + (TAU * 200.0 * (t - delay)).sin()) * (TAU * 4551.0 * t).sin()
                    + 0.1 * (TAU * 400.0 * t).sin()
            })
        };
        [ear(0.0), ear(delay_seconds)]
    };
    // A third of N: sqrt(2 - 2 cos 60°) = 1.
    let reading = at_the_ears(&ears(0.0), &ears(0.001 / 3.0));
    assert_near(in_band(&reading, Figure::Eitd, 4551.0), CERTAIN_ENVELOPE, 0.015);
    assert_near(reading.value(Figure::Itd), 0.0, 0.005);
}

#[test]
fn a_shift_counts_less_when_the_ears_are_unrelated() {
    let [a, b, c] = [1, 2, 3].map(noise);
    let diffuse = at_the_ears(&[a.clone(), b], &[a, c]);
    // Unrelated lags are a chord of about 1.3 apart.
    assert!(in_band(&diffuse, Figure::Itd, 1418.0) < 0.4 && in_band(&diffuse, Figure::Eitd, 10_000.0) < 0.1);
}

#[test]
fn a_steady_tone_keeps_its_direction_under_faint_noise() {
    let tone = sine(RATE, 1.0, 1418.0, 0.1);
    let test = [1, 2].map(|seed| sum(&[&tone, &scaled(&noise(seed), 0.01)]));
    assert_near(in_band(&at_the_ears(&[tone.clone(), tone], &test), Figure::Itd, 1418.0), 0.0, 0.005);
}

#[test]
fn silent_frames_and_bands_do_not_count() {
    let [reference, test] =
        [0, 12].map(|late| joined(&[&right_ear_late(late), &silence(2, 1.0), &right_ear_late(late)]));
    assert_near(at_the_ears(&reference, &test).value(Figure::Itd), CERTAIN_WAVEFORM * 0.7654, 0.015);

    let hum = of_time(RATE, 1.0, |t| 0.01 * (TAU * 100.0 * t).sin() * (TAU * 0.5 * t).sin());
    let reading = at_the_ears(&[hum.clone(), hum.clone()], &[hum.clone(), scaled(&hum, 0.5)]);
    assert!(reading.bands(Figure::Ild).iter().all(|band| band.value.is_none()));
    assert_eq!(reading.value(Figure::Ild), 0.0);
}

#[test]
fn each_cue_has_the_papers_bands() {
    let reading = at_the_ears(&right_ear_late(0), &right_ear_late(0));
    let centres = |figure| reading.bands(figure).iter().map(|band| band.centre_hz).collect::<Vec<_>>();
    let all = centres(Figure::Iacc);
    assert_eq!(all.len(), 24);
    let between = |low: f64, high: f64| all.iter().copied().filter(|hz| (low..high).contains(hz)).collect::<Vec<_>>();
    assert_eq!(centres(Figure::Itd), between(0.0, 1500.0));
    assert_eq!(centres(Figure::Eitd), between(1500.0, 24_000.0));
    assert_eq!(centres(Figure::Ild), between(2500.0, 24_000.0));
}

#[test]
fn a_mirrored_mix_moves_every_cue_and_the_lfe_moves_nothing() {
    for mirror in
        [&[1, 0][..], &[1, 0, 2], &[1, 0, 3, 2], &[1, 0, 2, 4, 3], &[1, 0, 2, 3, 5, 4], &[1, 0, 2, 3, 5, 4, 7, 6]]
    {
        let mix: Clip = (0..mirror.len())
            .map(|channel| white_noise(RATE, 0.3, 0.1 / (1 + channel % 2 * 3) as f32, channel as u64))
            .collect();
        let reading = measure(&mix, &mirror.iter().map(|&channel| mix[channel].clone()).collect::<Clip>());
        assert!(Figure::CUES.iter().all(|&cue| reading.value(cue) > 0.002), "{} channels", mix.len());
        assert!(reading.value(Figure::Ild) > 6.0, "{} channels", mix.len());
        if mix.len() >= 6 {
            let mut without_lfe = mix.clone();
            without_lfe[3].fill(0.0);
            assert_eq!(measure(&mix, &without_lfe), measure(&mix, &mix));
        }
    }
}

#[test]
fn loudspeakers_are_heard_through_their_responses() {
    // Each speaker reaches the far ear at half the level, and later by more than a block.
    let (near, far) = ([1.0], [&[0.0; 2500][..], &[0.5]].concat());
    let responses = [(30.0, [&near[..], &far]), (-30.0, [&far, &near])];
    let head = Head::new(responses.map(|(degrees, ears)| Response::new(degrees, RATE, ears).unwrap()).into()).unwrap();
    let by_hand = |clip: &Clip| {
        let crosstalk = each(clip, |channel| scaled(&delayed(channel, 2500), 0.5));
        [sum(&[&clip[0], &crosstalk[1]]), sum(&[&clip[1], &crosstalk[0]])]
    };
    let (reference, test) = (vec![noise(1), scaled(&noise(2), 0.3)], right_ear_late(7));
    let rendered = meter_after(RATE, &Listening::Loudspeakers(head), &reference, &test).overall().unwrap();
    let expected = at_the_ears(&by_hand(&reference), &by_hand(&test));
    for cue in Figure::CUES {
        assert_near(rendered.value(cue) / expected.value(cue), 1.0, 0.01);
    }
}

#[test]
fn the_built_in_head_hears_thirty_degrees_as_a_quarter_of_a_millisecond() {
    let reading = measure(&[noise(1), noise(1)], &[noise(1), vec![0.0; RATE as usize]]);
    // Woodworth's formula gives 0.26 ms for a head 8.75 cm in radius, which is a chord of 0.79.
    assert_near(in_band(&reading, Figure::Itd, 1418.0), 0.79, 0.15);
    assert!((6.0..16.0).contains(&reading.value(Figure::Ild)));
}

#[test]
fn unusable_layouts_and_responses_are_refused() {
    let error =
        |channels, listening| Meter::new(Format::new(RATE, channels).unwrap(), &listening).err().unwrap().to_string();
    assert!(error(7, Listening::default()).contains("7 channels"));
    assert!(error(6, Listening::Ears).contains("one for each ear"));
    assert_eq!(Response::new(0.0, RATE, [&[1.0], &[f32::NAN]]).unwrap_err(), HeadError::Silent);
    assert_eq!(Response::new(0.0, 8000, [&[1.0], &[1.0; 40_000]]).unwrap_err(), HeadError::TooLong);
    assert_eq!(Head::new(Vec::new()).unwrap_err(), HeadError::Empty);
}
