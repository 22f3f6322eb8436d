//! The upmixer: sources stay put, ambience goes behind, and the downmix gives the input back.

mod heights;
mod voice;

use std::f32::consts::FRAC_1_SQRT_2;

use basilar_testing::contract::Subject;
use basilar_testing::measure::{error_db, level_db, peak, power, tone_db};
use basilar_testing::signal::downmix;
use basilar_testing::{effect_contract, play, signal};
use shared_dsp::settings::{Choice, Settings as _};
use shared_dsp::stft::{Frame, Framing, Stft, Transform};
use shared_dsp::upmix::{HeightUpmixer, Layout, Method, Role, Settings, Upmixer, View};
use shared_dsp::{Effect, Format, Latency};

const RATE_HZ: u32 = 16_000;
const UNRELATED_SEEDS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD1B5_4A32_D192_ED03];
const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];
const L: usize = 0;
const R: usize = 1;
const C: usize = 2;
const LFE: usize = 3;
const LS: usize = 4;

type Clip = Vec<Vec<f32>>;

fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn papers(layout: Layout) -> Settings {
    with(|s| (s.method, s.layout) = (Method::PanningIndex, layout))
}

effect_contract!(Subject::<HeightUpmixer> {
    channel_counts: &[2, 1],
    scenes: vec![with(|s| s.layout = Layout::SevenOneFour), papers(Layout::ThreeZero)],
});

fn upmix(clip: &[Vec<f32>], latency: Latency, settings: &Settings) -> Clip {
    HeightUpmixer::new(Format::new(RATE_HZ, clip.len()).unwrap(), latency, settings).unwrap().render(clip)
}

fn tune() -> Vec<f32> {
    signal::melody(RATE_HZ, 2.0, &[440.0, 523.3, 392.0, 587.3], 0.3, 0.2)
}

fn panned(source: &[f32], gains: [f32; 2]) -> Clip {
    gains.map(|gain| signal::scaled(source, gain)).to_vec()
}

fn diffuse_noise(seconds: f32, rms: f32) -> Clip {
    UNRELATED_SEEDS.into_iter().map(|seed| signal::pink_noise(RATE_HZ, seconds, rms, seed)).collect()
}

fn together(a: &Clip, b: &Clip) -> Clip {
    a.iter().zip(b).map(|(a, b)| signal::sum(&[a, b])).collect()
}

fn level_outside_db(speakers: &Clip, channel: usize) -> f64 {
    let others = speakers.iter().enumerate().filter(|&(other, _)| other != channel && other != LFE);
    10.0 * (others.map(|(_, speaker)| power(speaker)).sum::<f64>() / power(&speakers[channel])).log10()
}

#[test]
fn each_layout_fills_its_channels_and_downmixes_to_the_input() {
    let clip = signal::band(RATE_HZ, 1.0, 2);
    for &(layout, ..) in Layout::OPTIONS {
        for latency in LATENCIES {
            let speakers = upmix(&clip, latency, &with(|s| s.layout = layout));
            assert!(error_db(&downmix(&speakers), &clip.concat()) < -130.0, "{layout:?}, {latency:?}");
            let sounding: Vec<usize> = (0..speakers.len()).filter(|&channel| peak(&speakers[channel]) > 0.0).collect();
            assert_eq!(sounding, layout.speakers().iter().map(|speaker| speaker.channel).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_control_breaks_the_downmix_exactly_when_it_says_so() {
    let clip = signal::band(RATE_HZ, 0.3, 2);
    for layout in [Layout::ThreeZero, Layout::Quad, Layout::SevenOneFour] {
        for control in Settings::controls() {
            let (min, max) = control.range().into_inner();
            for value in [min, min + 0.8 * (max - min), max] {
                let mut settings = with(|s| s.layout = layout);
                control.set(&mut settings, value);
                let is_exact = error_db(&downmix(&upmix(&clip, Latency::Studio, &settings)), &clip.concat()) < -120.0;
                let breakers: Vec<&str> = settings.downmix_breakers().map(|control| control.id()).collect();
                assert_eq!(breakers, if is_exact { vec![] } else { vec![control.id()] }, "{value} in {layout:?}");
                assert!(is_exact || control.help().contains("downmix") || control.id().starts_with("solo"));
            }
        }
    }
}

#[test]
fn a_centred_or_hard_panned_source_plays_from_one_speaker() {
    for latency in LATENCIES {
        for (gains, channel) in [([1.0, 1.0], C), ([1.0, 0.0], L), ([0.0, 1.0], R)] {
            let outside_db = level_outside_db(&upmix(&panned(&tune(), gains), latency, &Settings::default()), channel);
            assert!(outside_db < -100.0, "{outside_db:.0} dB for {gains:?}, {latency:?}");
        }
        assert!(error_db(&upmix(&[tune()], latency, &Settings::default())[C], &tune()) < -100.0, "mono");
    }
}

#[test]
fn a_panned_source_keeps_its_direction_and_loses_at_most_half_its_power_in_the_room() {
    for pan in (-90..=90).step_by(15) {
        let (sin, cos) = ((pan + 100) as f32 * 0.45).to_radians().sin_cos();
        let speakers = upmix(&panned(&tune(), [cos, sin]), Latency::Studio, &Settings::default());
        let [left, right, centre] = [L, R, C].map(|channel| (power(&speakers[channel]) / power(&tune())).sqrt() as f32);
        // The direction of the sum of the speakers' unit vectors, each by its gain: the tangent law.
        let degrees = |left: f32, right: f32, centre: f32| {
            (0.5 * (right - left)).atan2(0.866 * (left + right) + centre).to_degrees()
        };
        let moved_degrees = degrees(left, right, centre) - degrees(cos, sin, 0.0);
        assert!(moved_degrees.abs() < 2.0, "{pan} moves by {moved_degrees:.1}°");
        let power_db = 10.0 * (left * left + right * right + centre * centre).log10();
        assert!(
            (-3.1..0.1).contains(&power_db),
            "{pan}: two speakers in phase need half the power, not {power_db:.1} dB"
        );
        assert!(level_db(&speakers[LS..LS + 2].concat(), &tune()) < -30.0, "{pan} leaks behind");
    }
}

#[test]
fn ambience_goes_behind_and_the_tune_stays_in_front() {
    let ambience = diffuse_noise(2.0, 0.02);
    for (latency, limits_db) in LATENCIES.into_iter().zip([[-9.0, -18.0], [-4.0, -14.0]]) {
        let speakers = upmix(&together(&panned(&tune(), [0.707; 2]), &ambience), latency, &Settings::default());
        let errors_db = [error_db(&speakers[LS..LS + 2].concat(), &ambience.concat()), error_db(&speakers[C], &tune())];
        assert!(errors_db[0] < limits_db[0] && errors_db[1] < limits_db[1], "{errors_db:.1?}, {latency:?}");
    }
}

#[test]
fn seven_one_shares_the_ambience_between_sides_and_backs_without_loss() {
    let noise: Clip = UNRELATED_SEEDS.into_iter().map(|seed| signal::white_noise(RATE_HZ, 1.0, 0.1, seed)).collect();
    let speakers = upmix(&noise, Latency::Studio, &with(|s| s.layout = Layout::SevenOne));
    for speaker in &speakers[LS..LS + 4] {
        assert!((level_db(speaker, &noise[L]) + 3.0).abs() < 0.7);
    }
    assert!(error_db(&speakers[LS], &speakers[LS + 2]) > 2.0, "side and back are alike");
}

/// The power of each bin in each frame, from 500 Hz to 6 kHz.
fn spectrogram(signal: &[f32]) -> Vec<Vec<f64>> {
    struct Powers(Vec<Vec<f64>>);
    impl Transform for Powers {
        fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
            self.0.push(frame.inputs[0][16..192].iter().map(|bin| f64::from(bin.norm_sqr())).collect());
        }
    }
    let mut powers = Powers(Vec::new());
    Stft::new(&Framing::in_samples(RATE_HZ, 512, 512, 256).unwrap(), 1, 0).process(&[signal], &mut [], &mut powers);
    powers.0.split_off(30)
}

#[test]
fn no_soloed_speaker_rings_or_warbles_on_pink_noise() {
    let (diffuse, centred) = (diffuse_noise(4.0, 0.1), panned(&signal::pink_noise(RATE_HZ, 4.0, 0.1, 7), [1.0; 2]));
    for (name, noise) in [("diffuse", &diffuse), ("half centred", &together(&diffuse, &centred))] {
        for latency in LATENCIES {
            for speaker in Layout::SevenOneFour.speakers().iter().filter(|speaker| speaker.role != Role::Lfe) {
                let mut settings = with(|s| s.layout = Layout::SevenOneFour);
                settings.set_solo(speaker.role, true);
                let speakers = upmix(noise, latency, &settings);
                assert_eq!(level_outside_db(&speakers, speaker.channel), f64::NEG_INFINITY);

                let frames = spectrogram(&speakers[speaker.channel]);
                let moment = |bin: usize, order| {
                    frames.iter().map(|frame| frame[bin].powi(order)).sum::<f64>() / frames.len() as f64
                };
                let means: Vec<f64> = (0..frames[0].len()).map(|bin| moment(bin, 1)).collect();
                let tallest = means.windows(7).map(|bins| bins[3] / (bins[0] * bins[6]).sqrt()).fold(0.0, f64::max);
                // Plain noise has a kurtosis of 2 in each bin. Tones that come and go raise it.
                let kurtosis = means.iter().enumerate().map(|(bin, mean)| moment(bin, 2) / (mean * mean)).sum::<f64>()
                    / means.len() as f64;
                assert!(
                    tallest < 2.0 && kurtosis < 2.6,
                    "{tallest:.2}, {kurtosis:.2}: {:?}, {name}, {latency:?}",
                    speaker.role
                );
            }
        }
    }
}

#[test]
fn an_impulse_comes_after_exactly_the_latency_and_the_rear_delay() {
    let mut impulse = vec![0.0; 4000];
    impulse[1001] = 0.5;
    for latency in LATENCIES {
        assert!(error_db(&upmix(&[impulse.clone()], latency, &Settings::default())[C], &impulse) < -80.0);
        let noise = diffuse_noise(0.5, 0.1);
        let [prompt, late] = [0.0, 10.0].map(|ms| upmix(&noise, latency, &with(|s| s.rear_delay_ms = ms)));
        assert!(late[LS][160..] == prompt[LS][..8000 - 160] && late[L] == prompt[L]);
    }
    for rate_hz in [8_000, 44_100, 192_000] {
        let live = Upmixer::new(Format::new(rate_hz, 2).unwrap(), Latency::Live, &Settings::default()).unwrap();
        assert!(1000 * live.latency_samples() <= 5 * rate_hz as usize);
    }
}

#[test]
fn the_lfe_is_10_db_down_and_in_phase_below_its_crossover() {
    let settings = with(|s| (s.lfe_level_db, s.lfe_crossover_hz) = (0.0, 120.0));
    for (hz, expected_db) in [(30.0, -10.0), (120.0, -16.0), (480.0, -58.2)] {
        let tone = signal::sine(RATE_HZ, 1.0, hz, 0.5);
        let lfe = &upmix(&panned(&tone, [1.0, 0.0]), Latency::Studio, &settings)[LFE];
        assert!((tone_db(lfe, RATE_HZ, hz) - tone_db(&tone, RATE_HZ, hz) - expected_db).abs() < 0.3, "{hz} Hz");
        let in_phase = signal::scaled(&tone, 10f32.powf(expected_db as f32 / 20.0));
        assert!(hz > 120.0 || error_db(&lfe[4000..12_000], &in_phase[4000..12_000]) < -15.0, "{hz} Hz");
    }
    let off = upmix(&diffuse_noise(0.3, 0.1), Latency::Live, &with(|s| s.lfe_level_db = -40.0));
    assert_eq!(peak(&off[LFE]), 0.0);
}

#[test]
fn the_widths_move_sources_between_speakers() {
    let run = |gains, change: fn(&mut Settings)| upmix(&panned(&tune(), gains), Latency::Studio, &with(change));
    let phantom = run([1.0, 1.0], |s| s.centre_width_percent = 100.0);
    assert!(peak(&phantom[C]) == 0.0 && error_db(&phantom[L], &tune()) < -100.0);
    let narrow = run([1.0, 0.0], |s| s.front_width_percent = 0.0);
    assert!(error_db(&narrow[R], &narrow[L]) < -100.0);
    let [side, centre] = [[1.0, 0.0], [1.0, 1.0]].map(|gains| run(gains, |s| s.front_width_percent = 200.0));
    assert!(level_db(&side[LS], &side[L]) > -4.0 && level_outside_db(&centre, C) < -100.0);
}

#[test]
fn the_audition_plays_the_downmix_from_left_and_right() {
    let (clip, mut settings) =
        (signal::band(RATE_HZ, 0.5, 2), with(|s| (s.rear_delay_ms, s.centre_level_db) = (9.0, 3.0)));
    let surround = upmix(&clip, Latency::Studio, &settings);
    settings.downmix = true;
    let heard = upmix(&clip, Latency::Studio, &settings);
    assert!(error_db(&heard[..C].concat(), &downmix(&surround)) < -120.0 && peak(&heard[C..].concat()) == 0.0);
}

#[test]
fn the_papers_channels_add_up_to_the_input_and_each_takes_its_index() {
    let clip = signal::band(RATE_HZ, 0.5, 2);
    let three = [(0.6, L), (0.5, C), (0.4, R)];
    for (layout, owners) in [(Layout::ThreeZero, &three[..]), (Layout::Quad, &[(0.65, LS), (0.55, L), (0.45, R)])] {
        let speakers = upmix(&clip, Latency::Studio, &papers(layout));
        let sum = signal::sum(&speakers.iter().map(Vec::as_slice).collect::<Vec<_>>());
        assert!(error_db(&sum, &signal::sum(&[&clip[L], &clip[R]])) < -110.0);
        for &(index, channel) in owners {
            let speakers = upmix(&panned(&tune(), [index, 1.0 - index]), Latency::Studio, &papers(layout));
            assert!(level_outside_db(&speakers, channel) < -60.0, "{index} in {layout:?}");
        }
    }
}

#[test]
fn the_view_shows_levels_and_directions_and_a_reset_clears_it() {
    let clip = together(&panned(&signal::sine(RATE_HZ, 1.5, 700.0, 0.3), [1.0, 0.0]), &diffuse_noise(1.5, 0.02));
    let mut upmixer = Upmixer::new(Format::new(RATE_HZ, 2).unwrap(), Latency::Studio, &Settings::default()).unwrap();
    let (mut view, mut speakers) = (View::default(), Vec::new());
    for start in (0..clip[0].len()).step_by(480) {
        let block: Clip = clip.iter().map(|channel| channel[start..][..480].to_vec()).collect();
        speakers = play(&mut upmixer, &block, &[480]);
        upmixer.fill_view(&mut view);
    }
    assert!((f64::from(view.speaker_levels_db[L]) - level_db(&speakers[L], &[1.0])).abs() < 0.5);
    assert_eq!(view.speaker_levels_db[7], View::FLOOR_DB);
    let loudest = |db: &[f32]| View::sector_degrees((0..db.len()).max_by(|&a, &b| db[a].total_cmp(&db[b])).unwrap());
    assert_eq!((loudest(&view.direct_db), loudest(&view.ambient_db).abs()), (-30.0, 111.0));

    upmixer.reset();
    upmixer.fill_view(&mut view);
    assert_eq!(view, View::default());
}
