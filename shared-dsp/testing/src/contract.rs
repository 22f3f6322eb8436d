//! What every [`Effect`] must do. [`effect_contract!`](crate::effect_contract) turns each check into a test.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use shared_dsp::settings::{Control, Preset, Settings};
use shared_dsp::{Effect, Format, Latency};

use crate::measure::{error_db, level_db, peak, sharpest_edge};
use crate::{allocations, play, signal, speech};

const RATE_HZ: u32 = 48_000;
const RATES_HZ: [u32; 6] = [8_000, 22_050, 44_100, 48_000, 96_000, 192_000];
const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];

/// Makes a test of each check, for an expression that gives a [`Subject`].
#[macro_export]
macro_rules! effect_contract {
    ($subject:expr) => {
        $crate::effect_contract!($subject =>
            any_block_size_gives_the_same_samples
            reset_gives_silence_and_a_fresh_start
            hard_input_stays_finite_and_the_level_recovers
            each_control_changes_the_sound_or_is_greyed
            moving_a_control_never_clicks
            random_use_stays_bounded_and_off_the_heap
            controls_and_presets_are_well_formed
        );
    };
    ($subject:expr => $($check:ident)+) => {
        $(#[test] fn $check() { $subject.$check(); })+
    };
}

/// An effect under test.
pub struct Subject<E: Effect> {
    /// The input channel counts to try. The first gets every check.
    pub channel_counts: &'static [usize],
    /// Settings under which the effect audibly works on [`signal::band`]. Each control must change the sound under
    /// at least one of them in each latency mode where it is not greyed, and never while it is greyed.
    pub scenes: Vec<E::Settings>,
}

impl<E: Effect> Subject<E> {
    fn build(&self, rate_hz: u32, latency: Latency, settings: &E::Settings) -> E {
        E::new(Format::new(rate_hz, self.channel_counts[0]).unwrap(), latency, settings).unwrap()
    }

    fn band(&self, rate_hz: u32, seconds: f32) -> Vec<Vec<f32>> {
        signal::band(rate_hz, seconds, self.channel_counts[0])
    }

    pub fn any_block_size_gives_the_same_samples(&self) {
        for rate_hz in RATES_HZ {
            let clip = self.band(rate_hz, 0.6);
            for latency in LATENCIES {
                let run = |sizes: &[usize]| play(&mut self.build(rate_hz, latency, &self.scenes[0]), &clip, sizes);
                let usual = run(&[512]);
                assert!(peak(&usual.concat()) > 0.01, "no sound at {rate_hz} Hz, {latency:?}");
                for sizes in [&[1][..], &[441], &[0, 7, 2048, 1, 300, 9000]] {
                    assert!(run(sizes) == usual, "blocks of {sizes:?} at {rate_hz} Hz, {latency:?}");
                }
            }
        }
    }

    pub fn reset_gives_silence_and_a_fresh_start(&self) {
        let clip = self.band(RATE_HZ, 0.7);
        let loud: Vec<_> = clip.iter().map(|channel| signal::scaled(&channel[..30_001], 4.0)).collect();
        let silence = vec![vec![0.0; 24_000]; clip.len()];
        for (settings, latency) in self.scenes_and_latencies() {
            let mut effect = self.build(RATE_HZ, latency, &E::Settings::default());
            play(&mut effect, &loud, &[512]);
            effect.set_settings(settings);
            allocations::forbid(|| effect.reset());
            let fresh = play(&mut self.build(RATE_HZ, latency, settings), &clip, &[512]);
            assert!(play(&mut effect, &clip, &[512]) == fresh, "a reset leaves traces: {latency:?}, {settings:?}");
            effect.reset();
            assert_eq!(peak(&play(&mut effect, &silence, &[512]).concat()), 0.0, "{latency:?}, {settings:?}");
        }
    }

    pub fn hard_input_stays_finite_and_the_level_recovers(&self) {
        let clip = self.band(RATE_HZ, 2.0);
        // So that an effect that keeps only a voice has a level to come back to.
        let words = signal::scaled(&speech::talker(RATE_HZ, 2.0, 150.0), 3.0);
        let with_words: Vec<_> = clip.iter().map(|channel| signal::sum(&[channel, &words])).collect();
        let short = &clip[0][..12_000];
        let with_gains = |first: f32, rest: f32| -> Vec<Vec<f32>> {
            (0..clip.len()).map(|channel| signal::scaled(short, if channel == 0 { first } else { rest })).collect()
        };
        let mut damaged = with_gains(1.0, 0.5);
        damaged[0][1000..1003].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY]);
        // Each with whether it is mild enough that a second of music must bring its traces under -20 dB. After the
        // others the sound may differ for longer, but must be back at its level.
        let cases = [
            ("silence", with_gains(0.0, 0.0), false),
            ("equal channels", with_gains(1.0, 1.0), false),
            ("opposed channels", with_gains(1.0, -1.0), false),
            ("one live channel", with_gains(1.0, 0.0), false),
            ("DC", vec![vec![1.0; short.len()]; clip.len()], false),
            ("denormals", with_gains(1e-38, 1e-20), false),
            ("the largest floats", with_gains(f32::MAX, -f32::MAX), false),
            ("NaN and infinity", damaged, true),
        ];
        for (settings, latency) in self.scenes_and_latencies() {
            let ending_after = |name: &str, lead: &[Vec<f32>], clip: &[Vec<f32>]| {
                let mut effect = self.build(RATE_HZ, latency, settings);
                assert!(peak(&play(&mut effect, lead, &[512]).concat()).is_finite(), "{name}, {latency:?}");
                let after = play(&mut effect, clip, &[512]);
                assert!(peak(&after.concat()).is_finite(), "after {name}, {latency:?}");
                after.iter().flat_map(|channel| &channel[48_000..]).copied().collect::<Vec<_>>()
            };
            let clips = [&with_words, &clip];
            let usual = clips.map(|clip| ending_after("music", &with_gains(1.0, 0.5), clip));
            for (name, lead, is_mild) in &cases {
                let usual = &usual[usize::from(*is_mild)];
                let ending = ending_after(name, lead, clips[usize::from(*is_mild)]);
                let (error_db, level_db) = (error_db(&ending, usual), level_db(&ending, usual));
                let recovered = if *is_mild { error_db < -20.0 } else { level_db.abs() < 3.0 };
                assert!(recovered, "{error_db:.1} and {level_db:.1} dB after {name}: {latency:?}, {settings:?}");
            }
        }
    }

    pub fn each_control_changes_the_sound_or_is_greyed(&self) {
        let rate_hz = 32_000;
        // Hiss alone comes first, so that a denoiser knows it at once.
        let lead = |seed| signal::white_noise(rate_hz, 0.4, 0.004, seed);
        let clip: Vec<_> =
            (10..).zip(self.band(rate_hz, 1.5)).map(|(seed, band)| [lead(seed), band].concat()).collect();
        for latency in LATENCIES {
            let run = |settings: &E::Settings| self.build(rate_hz, latency, settings).render(&clip).concat();
            let usual: Vec<_> = self.scenes.iter().map(run).collect();
            for control in E::Settings::controls() {
                let (mut offered, mut heard) = (false, false);
                for (settings, usual) in self.scenes.iter().zip(&usual) {
                    let change_db = || error_db(&run(&moved_far(control, settings)), usual);
                    if control.has_effect(settings, latency) {
                        offered = true;
                        heard = heard || change_db() > -90.0;
                    } else {
                        assert!(change_db() < -120.0, "{} acts while greyed: {latency:?}, {settings:?}", control.id());
                    }
                }
                // A control that repairs a fault must leave a sound mix alone.
                if offered && !heard {
                    let mut inverted = clip.clone();
                    inverted[0] = signal::scaled(&clip[clip.len() - 1], -1.0);
                    let run =
                        |settings: &E::Settings| self.build(rate_hz, latency, settings).render(&inverted).concat();
                    heard = error_db(&run(&moved_far(control, &self.scenes[0])), &run(&self.scenes[0])) > -20.0;
                }
                assert_eq!(offered, heard, "{} does nothing but is not greyed: {latency:?}", control.id());
            }
        }
    }

    pub fn moving_a_control_never_clicks(&self) {
        let tone = |hz: f32, amplitude: f32| signal::sine(RATE_HZ, 0.4, hz, amplitude);
        // Whole periods, so that the clip repeats without a seam, and no zero crossing at the moment of the change.
        let mut clip: Vec<_> = (0..self.channel_counts[0])
            .map(|channel| signal::sum(&[&tone(55.0, 0.2), &tone(205.0 + 100.0 * channel as f32, 0.2)]))
            .collect();
        clip.iter_mut().for_each(|channel| channel.rotate_left(200));
        for latency in LATENCIES {
            let settings = &self.scenes[0];
            let mut effect = self.build(RATE_HZ, latency, settings);
            let latency_samples = effect.latency_samples();
            play(&mut effect, &clip, &[512]);
            let mut before = play(&mut effect, &clip, &[512]);
            for control in E::Settings::controls() {
                for settings in [&moved_far(control, settings), settings] {
                    allocations::forbid(|| effect.set_settings(settings));
                    let after = play(&mut effect, &clip, &[512]);
                    let joined = before.iter().zip(&after).map(|(a, b)| [&a[a.len() - 3..], b].concat());
                    let edge = peak(&joined.map(|channel| sharpest_edge(&channel)).collect::<Vec<_>>());
                    let loudest = peak(&after.concat()).max(peak(&before.concat())).max(0.4);
                    assert!(edge < 0.01 * loudest, "{} clicks by {edge}: {latency:?}", control.id());
                    assert_eq!(effect.latency_samples(), latency_samples);
                    before = after;
                }
            }
        }
    }

    pub fn random_use_stays_bounded_and_off_the_heap(&self) {
        let controls = E::Settings::controls();
        // Positions along each range; those past the ends land on them, which is where faults live.
        let positions = || prop::collection::vec(-0.2f32..1.2, controls.len());
        let settings_at = |positions: &[f32]| {
            let mut settings = E::Settings::default();
            for (control, position) in controls.iter().zip(positions) {
                let (min, max) = control.range().into_inner();
                control.set(&mut settings, min + position * (max - min));
            }
            settings
        };
        let events = prop::collection::vec((positions(), 1usize..3000, prop::bool::weighted(0.1)), 1..8);
        let strategy = (8_000u32..=192_000, prop::sample::select(self.channel_counts), any::<bool>(), events);
        let config = Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let outcome = TestRunner::new(config).run(&strategy, |(rate_hz, channels, live, events)| {
            let format = Format::new(rate_hz, channels).unwrap();
            let mut effect = E::new(format, LATENCIES[usize::from(live)], &settings_at(&events[0].0)).unwrap();
            let mut view = E::View::default();
            let clip = signal::band(rate_hz, 0.15, channels);
            for (positions, block_size, resets) in &events {
                let settings = settings_at(positions);
                allocations::forbid(|| {
                    effect.set_settings(&settings);
                    effect.fill_view(&mut view);
                    if *resets {
                        effect.reset();
                    }
                });
                // 40 dB over the input leaves room for every gain control at its top.
                prop_assert!(peak(&play(&mut effect, &clip, &[*block_size]).concat()) < 100.0 * peak(&clip.concat()));
            }
            Ok(())
        });
        outcome.unwrap();
    }

    pub fn controls_and_presets_are_well_formed(&self) {
        let controls = E::Settings::controls();
        for control in controls {
            let id = control.id();
            assert_eq!(controls.iter().filter(|other| other.id() == id || other.name() == control.name()).count(), 1);
            assert!(id.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == b'-'), "{id} is no flag");
            assert!(control.help().ends_with('.'), "{id} needs a sentence of help");
            assert!(control.accepts(control.get(&E::Settings::default())), "{id} starts outside its range");
        }
        let presets = E::Settings::factory_presets();
        assert!(!presets.is_empty());
        for preset in presets {
            assert_eq!(Preset::from_bytes(preset.to_text().as_bytes()), Ok(preset));
        }
    }

    fn scenes_and_latencies(&self) -> impl Iterator<Item = (&E::Settings, Latency)> {
        self.scenes.iter().flat_map(|settings| LATENCIES.map(|latency| (settings, latency)))
    }
}

/// The settings with one control at the end of its range that is farther from where it stands.
fn moved_far<S: Settings>(control: &Control<S>, settings: &S) -> S {
    let (min, max) = control.range().into_inner();
    let mut moved = *settings;
    control.set(&mut moved, if control.get(settings) > (min + max) / 2.0 { min } else { max });
    moved
}
