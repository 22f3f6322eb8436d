use basilar_testing::signal::{band, melody, of_time, scaled, sine, sum, white_noise};
use shared_dsp::quality::{FIGURES, Figure, grade_in_words};

use crate::{RATE, assert_near, each, joined, measure, silence, with_hiss};

/// Tones every 200 Hz up to `top_hz`, over a floor of hiss.
fn comb(top_hz: u32) -> Vec<f32> {
    let tone = |hz: u32, time: f64| (std::f64::consts::TAU * f64::from(hz) * time + f64::from(hz * hz)).sin();
    let period = of_time(RATE, 0.005, |time| (200..=top_hz).step_by(200).map(|hz| 0.003 * tone(hz, time)).sum());
    sum(&[&period.repeat(200), &white_noise(RATE, 1.0, 0.003, 7)])
}

#[test]
fn a_clip_against_itself_shows_no_damage() {
    let clip = band(RATE, 1.5, 2);
    let reading = measure(&clip, &clip);
    assert!(reading.value(Figure::Odg) > 0.0);
    assert!(reading.value(Figure::Nmr) < -100.0);
    use Figure::*;
    for figure in
        [WinModDiff1, Adb, Ehs, AvgModDiff1, AvgModDiff2, NoiseLoudness, Mfpd, RelDistFrames, Itd, Ild, Iacc, Eitd]
    {
        assert_near(reading.value(figure), 0.0, 1e-9);
    }
}

#[test]
fn the_grade_only_falls_as_noise_rises_and_silence_is_worst() {
    for clip in [band(RATE, 1.5, 1), vec![melody(RATE, 1.5, &[220.0, 330.0], 0.3, 0.2)]] {
        let tests = [80, 60, 50, 40, 30, 20, 10, 0, -10, -20, -40].map(|snr_db| with_hiss(&clip, f64::from(snr_db)));
        let readings: Vec<_> = tests.iter().chain([&silence(1, 1.5)]).map(|test| measure(&clip, test)).collect();
        assert!(readings.iter().all(|reading| FIGURES.iter().all(|info| reading.value(info.figure).is_finite())));
        let grades: Vec<f64> = readings.iter().map(|reading| reading.value(Figure::Odg)).collect();
        assert!(grades.is_sorted_by(|earlier, later| earlier > later), "{grades:?}");
        assert!(grades[0] > -0.5 && grades[grades.len() - 1] < -3.9, "{grades:?}");
    }
}

#[test]
fn a_dropout_costs_more_the_longer_it_is() {
    let clip = band(RATE, 2.0, 1);
    let grade = |seconds: f32| {
        let mut test = clip.clone();
        test[0][30_000..][..(seconds * RATE as f32) as usize].fill(0.0);
        measure(&clip, &test).value(Figure::Odg)
    };
    let grades = [0.1, 0.5, 1.3].map(grade);
    assert!(grades.is_sorted_by(|shorter, longer| shorter > longer) && grades[2] < -3.0, "{grades:?}");
}

#[test]
fn bandwidths_are_the_highest_bins_with_signal() {
    let reading = measure(&[comb(16_000)], &[comb(12_000)]);
    // A bin is 23.44 Hz, and the window's main lobe adds two.
    assert_near(reading.value(Figure::BandwidthRef), 16_000.0 / 23.4375 + 2.0, 1.5);
    assert_near(reading.value(Figure::BandwidthTest), 12_000.0 / 23.4375 + 2.0, 4.0);
}

#[test]
fn bandwidths_hidden_by_noise_are_the_narrowest_that_count() {
    let clip = [comb(16_000)];
    let reading = measure(&clip, &with_hiss(&clip, -20.0));
    assert_eq!([Figure::BandwidthRef, Figure::BandwidthTest].map(|figure| reading.value(figure)), [346.0; 2]);
}

#[test]
fn noise_to_mask_follows_the_error_and_finds_its_band() {
    let clip = band(RATE, 1.0, 1);
    let nmr = |gain| measure(&clip, &each(&clip, |channel| scaled(channel, gain))).value(Figure::Nmr);
    assert_near(nmr(0.9) - nmr(0.99), 20.0, 0.01);

    let whistle = measure(&clip, &[sum(&[&clip[0], &sine(RATE, 1.0, 6000.0, 0.02)])]);
    let worst = whistle.bands(Figure::Nmr).iter().max_by(|a, b| a.value.partial_cmp(&b.value).unwrap()).unwrap();
    assert_near(worst.centre_hz, 6000.0, 450.0);
    assert_eq!(whistle.value(Figure::RelDistFrames), 1.0);
}

#[test]
fn tremolo_is_modulation_and_an_echo_is_harmonic() {
    let noise = white_noise(RATE, 1.5, 0.05, 1);
    let tremolo = sine(RATE, 1.5, 6.0, 0.8).iter().zip(&noise).map(|(depth, sample)| (1.0 + depth) * sample).collect();
    let echo = sum(&[&noise, &scaled(&crate::delayed(&noise, 100), 0.5)]);
    let [tremolo, echo] = [tremolo, echo].map(|test| measure(std::slice::from_ref(&noise), &[test]));
    for figure in [Figure::WinModDiff1, Figure::AvgModDiff1, Figure::AvgModDiff2] {
        assert!(tremolo.value(figure) > 3.0 * echo.value(figure), "{figure:?}");
    }
    assert!(echo.value(Figure::Ehs) > 10.0 * tremolo.value(Figure::Ehs));
}

#[test]
fn long_pauses_and_silent_ends_do_not_water_the_figures_down() {
    // Whole blocks, so that the clip falls into the same frames each time.
    let clip = band(RATE, 1.024, 1);
    let test = with_hiss(&clip, 20.0);
    let disturbed = |ends_seconds, pause_seconds| {
        let (ends, pause) = (silence(1, ends_seconds), silence(1, pause_seconds));
        let [clip, test] = [&clip, &test].map(|part| joined(&[&ends, part, &pause, part, &ends]));
        measure(&clip, &test).value(Figure::RelDistFrames)
    };
    assert_near(disturbed(0.64, 3.2), 0.4, 0.02);
    assert_near(disturbed(1.28, 6.4), disturbed(0.64, 3.2), 1e-9);
}

#[test]
fn the_table_is_in_order_and_words_follow_the_scale() {
    assert!(FIGURES.iter().all(|info| info.figure.info().key == info.key));
    assert_eq!([0.2, -2.4, -3.9].map(grade_in_words), ["imperceptible", "slightly annoying", "very annoying"]);
    assert_eq!(Figure::Odg.info().text(-0.001), "0.00");
}

/// These are our own outputs, from the build that agreed with GstPEAQ on real music. They guard against a change, and
/// are no evidence of conformance.
#[test]
fn peaq_s_outputs_on_a_generated_signal_stay_as_they_are() {
    use Figure::*;
    let reference = band(RATE, 3.0, 2);
    let dulled = each(&reference, |channel| {
        basilar_testing::signal::filtered(channel, RATE, |hz| 1.0 / (1.0 + (hz / 11_000.0).powi(8)))
    });
    let reading = measure(&reference, &with_hiss(&dulled, 40.0));
    let pinned = [
        (Odg, -1.2902),
        (BandwidthRef, 780.93),
        (BandwidthTest, 448.33),
        (Nmr, -7.2121),
        (WinModDiff1, 9.1593),
        (Adb, 1.7663),
        (Ehs, 0.2061),
        (AvgModDiff1, 9.1078),
        (AvgModDiff2, 29.0215),
        (NoiseLoudness, 0.1449),
        (Mfpd, 1.0),
        (RelDistFrames, 1.0),
    ];
    for (figure, value) in pinned {
        assert!((reading.value(figure) / value - 1.0).abs() < 0.002, "{figure:?} is {}", reading.value(figure));
    }
}
