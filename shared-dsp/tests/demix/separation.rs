//! How well each method separates, by our measure and by the paper's.

use basilar_testing::measure::{level_db, peak};
use shared_dsp::demix::{Estimator, Method, Scores, Trial, index_to_pan};
use shared_dsp::stft::Complex32;

use super::*;

fn mean_sdr_db(places: &[Place], method: Method, latency: Latency) -> f64 {
    let (images, mut settings) = (talkers_at(places), placed(places));
    settings.method = method;
    let stems = split(&mixed(&images), latency, &settings);
    stems[1..].iter().zip(&images).map(|(stem, image)| sdr_db(stem, image)).sum::<f64>() / places.len() as f64
}

fn papers_places() -> [Place; 3] {
    [0.5, 0.45, 0.6].map(|index| Place::panned(index_to_pan(index)))
}

#[test]
fn pans_follow_the_sine_law_and_convert_both_ways() {
    assert_eq!([-100.0, 0.0, 100.0].map(pan_to_index), [1.0, 0.5, 0.0]);
    // At L50 the gains are the cosine and the sine of 22.5°.
    assert!((pan_to_index(-50.0) - 0.9239 / (0.9239 + 0.3827)).abs() < 1e-4);
    for pan in (-100..=100).map(|pan| pan as f32) {
        assert!((index_to_pan(pan_to_index(pan)) - pan).abs() < 1e-3);
    }
}

#[test]
fn every_method_separates_and_the_wiener_filter_most() {
    let sdr_db = |method| mean_sdr_db(&papers_places(), method, Latency::Studio);
    let wiener = sdr_db(Method::Wiener);
    for method in [
        Method::LeastDifference,
        Method::PanningDistance,
        Method::MaximumLikelihood,
        Method::Gaussian,
        Method::Rectangular,
    ] {
        // The mix as it is would score -3 dB.
        let mask = sdr_db(method);
        assert!(mask > 2.0 && wiener > mask + 4.0, "{method:?}: {mask:.1} dB against {wiener:.1}");
    }
    let live = mean_sdr_db(&papers_places(), Method::Wiener, Latency::Live);
    assert!(live > sdr_db(Method::LeastDifference) + 1.5, "{live:.1} dB");
}

#[test]
fn sources_that_differ_only_in_delay_separate() {
    let places = [delayed(0.0, 9), delayed(0.0, 0), delayed(0.0, -6)];
    let sdr_db = |method, latency| mean_sdr_db(&places, method, latency);
    let results = [
        sdr_db(Method::Wiener, Latency::Studio),
        sdr_db(Method::Wiener, Latency::Live),
        sdr_db(Method::MaximumLikelihood, Latency::Studio),
        sdr_db(Method::PanningDistance, Latency::Studio),
    ];
    assert!(results[0] > 13.0 && results[1] > 10.0 && results[2] > 7.0 && results[3] < 3.0, "{results:.1?}");
}

#[test]
fn it_separates_alike_at_every_rate_and_level() {
    let sdr_db = |rate_hz: u32, gain: f32| {
        let source = |seed| signal::scaled(&talker(rate_hz, seed)[..rate_hz as usize], gain);
        let images: Vec<Clip> = (1..).zip(papers_places()).map(|(seed, place)| image(&source(seed), place)).collect();
        let mut splitter = StemSplitter::new(stereo(rate_hz), Latency::Studio, &placed(&papers_places())).unwrap();
        sdr_db(&splitter.render(&mixed(&images))[2..8].to_vec(), &images.concat())
    };
    let results =
        [(16_000, 1.0), (16_000, 1e-3), (8_000, 1.0), (44_100, 1.0), (192_000, 1.0)].map(|(r, g)| sdr_db(r, g));
    assert!(results.iter().all(|result| (result - results[0]).abs() < 1.5), "{results:.1?}");
}

#[test]
fn the_stems_add_up_to_any_input_and_none_blows_up() {
    // Two close places could explain this only by cancelling each other loudly.
    let ambience = UNRELATED_SEEDS.into_iter().map(|seed| signal::pink_noise(RATE_HZ, 1.5, 0.05, seed)).collect();
    let mix = mixed(&[signal::band(RATE_HZ, 1.5, 2), ambience]);
    for places in [&papers_places()[..], &[delayed(-100.0, 0), delayed(20.0, 5)], &[Place::panned(30.0)]] {
        for latency in LATENCIES {
            let stems = &split(&mix, latency, &placed(places))[1..];
            assert!(sdr_db(&mixed(stems), &mix) > 115.0, "{places:?}, {latency:?}");
            let loudest_db = stems.iter().map(|stem| level_db(&stem.concat(), &mix.concat())).fold(f64::MIN, f64::max);
            assert!(loudest_db < 1.0, "{loudest_db:.1} dB: {places:?}, {latency:?}");
            assert_eq!(peak(&stems[places.len()..].concat().concat()), 0.0);
        }
    }
}

#[test]
fn the_measures_follow_their_equations() {
    let mut scores = Scores::default();
    let real = |value: f32| Complex32::new(value, 0.0);
    scores.add(real(3.0), real(3.0), real(1.0));
    scores.add(real(4.0), real(0.0), real(0.0));
    assert_eq!((scores.psr(), scores.sir(), scores.cr()), (9.0 / 25.0, 9.0, 5.0 / 7.0));
    assert!((scores.wdo() - (scores.psr() - scores.psr() / scores.sir())).abs() < 1e-12);
}

#[test]
fn the_papers_experiment_ranks_the_methods() {
    let talkers = [1, 2, 3].map(|seed| talker(RATE_HZ, seed));
    let trial = Trial::new(RATE_HZ, &[(&talkers[0], 0.5), (&talkers[1], 0.45), (&talkers[2], 0.6)]).unwrap();
    let mean = |estimator, measure: fn(&Scores) -> f64| trial.score(estimator).iter().map(measure).sum::<f64>() / 3.0;
    let [likelihood, difference, wiener] =
        [Method::MaximumLikelihood, Method::LeastDifference, Method::Wiener].map(Estimator::Method);
    let rates = [likelihood, difference, wiener, Estimator::RatioMask].map(|estimator| mean(estimator, Scores::cr));
    assert!(rates[0] > rates[1] && rates[1] > rates[2] && rates[1] > rates[3], "{rates:.3?}");
    let wdos = [likelihood, Estimator::ZeroDbMask].map(|estimator| mean(estimator, Scores::wdo));
    assert!(0.7 < wdos[0] && wdos[0] < wdos[1] && wdos[1] < 1.0, "{wdos:.3?}");
}
