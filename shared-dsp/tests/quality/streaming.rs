use basilar_testing::measure::error_db;
use basilar_testing::signal::{band, melody, scaled, sine, sum};
use shared_dsp::Format;
use shared_dsp::quality::{FIGURES, Figure, Listening, Meter, Resampler, compare_clips};

use crate::{
    RATE, assert_near, assert_same_figures, each, in_blocks, joined, measure, meter_after, silence, with_hiss,
};

#[test]
fn any_block_size_gives_the_same_figures() {
    for rate_hz in [44_100, RATE] {
        let reference = band(rate_hz, 0.8, 2);
        let test = with_hiss(&reference, 30.0);
        let whole = meter_after(rate_hz, &Listening::default(), &reference, &test).overall();
        for sizes in [&[1][..], &[441], &[512], &[3, 0, 9000, 1024, 77]] {
            let mut meter = Meter::new(Format::new(rate_hz, 2).unwrap(), &Listening::default()).unwrap();
            in_blocks(&reference, &test, sizes, |reference, test| meter.push(reference, test));
            meter.finish();
            assert_eq!(meter.overall(), whole, "{rate_hz} Hz in blocks of {sizes:?}");
        }
    }
}

#[test]
fn every_rate_hears_the_same_damage() {
    let reading = |rate_hz| {
        let tune = melody(rate_hz, 1.2, &[330.0, 495.0], 0.3, 0.2);
        let whistle = sum(&[&scaled(&tune, 0.7), &sine(rate_hz, 1.2, 1234.0, 0.003)]);
        compare_clips(rate_hz, &[tune.clone(), tune.clone()], &[tune, whistle]).unwrap().unwrap()
    };
    let expected = reading(RATE);
    for rate_hz in [8000, 44_100, 96_000, 192_000] {
        let actual = reading(rate_hz);
        for figure in [Figure::Nmr, Figure::Adb, Figure::NoiseLoudness, Figure::Itd] {
            assert_near(actual.value(figure) / expected.value(figure), 1.0, 0.05);
        }
    }
}

#[test]
fn resampling_keeps_time_level_and_length() {
    for (from_hz, to_hz) in [(44_100, 48_000), (192_000, 48_000), (11_025, 48_000), (48_000, 88_200), (8001, 48_000)] {
        let mut output = Vec::new();
        let mut resampler = Resampler::new(Format::new(from_hz, 1).unwrap(), to_hz).unwrap();
        for block in sine(from_hz, 1.0, 3000.0, 0.5).chunks(1000) {
            resampler.push(&[block], |block| output.extend_from_slice(block[0]));
        }
        resampler.finish(|block| output.extend_from_slice(block[0]));
        assert_eq!(output.len(), to_hz as usize);
        let middle = 10_000..40_000;
        assert!(error_db(&output[middle.clone()], &sine(to_hz, 1.0, 3000.0, 0.5)[middle]) < -80.0, "from {from_hz} Hz");
    }
}

#[test]
fn awkward_signals_give_numbers() {
    let clip = band(RATE, 0.7, 2);
    let (left, len) = (&clip[0], clip[0].len());
    let awkward = [
        vec![left.clone(), left.clone()],
        vec![left.clone(), scaled(left, -1.0)],
        vec![left.clone(), vec![0.0; len]],
        vec![vec![0.5; len]; 2],
        each(&clip, |channel| scaled(channel, 1e30)),
        vec![[f32::NAN, f32::INFINITY, 1.0, 1e-40].repeat(len / 4); 2],
        vec![vec![1.0]; 2],
    ];
    for signal in &awkward {
        for reading in [measure(signal, &clip), measure(&with_hiss(&clip, -10.0), signal), measure(signal, signal)] {
            let bands = FIGURES.iter().flat_map(|info| reading.bands(info.figure)).filter_map(|band| band.value);
            let values = FIGURES.iter().map(|info| reading.value(info.figure));
            assert!(values.chain(bands).chain([reading.level_difference_db()]).all(f64::is_finite), "{reading:?}");
        }
    }
}

#[test]
fn a_silent_reference_has_no_figures() {
    assert_eq!(compare_clips(RATE, &silence(2, 0.5), &band(RATE, 0.5, 2)), Ok(None));
    assert_eq!(compare_clips(RATE, &silence(2, 0.0), &silence(2, 0.0)), Ok(None));
}

#[test]
fn running_figures_recover_and_the_timeline_says_when() {
    let part = band(RATE, 2.0, 1);
    let reference = joined(&[&part, &part, &part, &part]);
    let mut test = joined(&[&part, &with_hiss(&part, 15.0), &part, &part]);
    test[0][100_000] = f32::NAN;
    let meter = meter_after(RATE, &Listening::default(), &reference, &test);
    assert!(meter.overall().unwrap().value(Figure::Odg) < -1.0);
    let undamaged = meter_after(RATE, &Listening::default(), &reference, &reference);
    assert_same_figures(&meter.running().unwrap(), &undamaged.running().unwrap(), 0.02);

    let timeline = meter.timeline(0.0);
    let damaged: Vec<_> = timeline.iter().filter(|m| m.reading.as_ref().unwrap().value(Figure::Nmr) > -20.0).collect();
    assert_near(damaged[0].seconds.start, 2.0, 0.1);
    assert_near(damaged[damaged.len() - 1].seconds.end, 4.0, 0.1);
    assert_near(timeline[timeline.len() - 1].seconds.end, 8.0, 0.03);
}
