//! What a host may expect of every effect.

use basilar_host::Plugin;
use basilar_kit::Product;
use basilar_testing::measure::{error_db, peak, sharpest_edge};
use basilar_testing::signal;
use shared_dsp::settings::Choice;
use shared_dsp::{Effect, Format, Latency};

use super::{EFFECTS, MODES, RATE_HZ, load, start};

fn each_effect_and_mode(mut check: impl FnMut(&str, &str)) {
    EFFECTS.iter().for_each(|name| MODES.iter().for_each(|mode| check(name, mode)));
}

/// An instance that changes the sound: the demixers do not until they are told to.
fn busy(name: &str, mode: &str) -> Plugin {
    let solo = name.starts_with("Demix").then_some(("Source 2 Solo", "On"));
    load(name, &[("Latency", mode)].into_iter().chain(solo).collect::<Vec<_>>())
}

fn busy_at(rate_hz: u32, name: &str, mode: &str) -> Plugin {
    let mut plugin = busy(name, mode);
    plugin.activate(rate_hz).unwrap();
    plugin
}

/// Whole periods, so that it repeats without a seam.
fn tones() -> Vec<Vec<f32>> {
    let mut clip = vec![signal::sine(RATE_HZ, 0.4, 105.0, 0.4), signal::sine(RATE_HZ, 0.4, 305.0, 0.3)];
    clip.iter_mut().for_each(|channel| channel.rotate_left(100));
    clip
}

#[test]
fn a_bounce_is_what_the_library_renders() {
    fn check<P: Product>() {
        let clip = signal::band(RATE_HZ, 0.6, 2);
        for &(latency, _, mode) in Latency::OPTIONS {
            let bounced = start(P::NAME.trim_start_matches("Basilar "), &[("Latency", mode)]).bounce(&clip).unwrap();
            let mut effect = P::Effect::new(Format::new(RATE_HZ, 2).unwrap(), latency, &P::initial_settings()).unwrap();
            assert!(bounced[..] == effect.render(&clip)[..bounced.len()], "{} in {mode}", P::NAME);
        }
    }
    check::<basilar_denoise::Denoise>();
    check::<basilar_bass::Bass>();
    check::<basilar_demix::Demix>();
    check::<basilar_demix::DemixStems>();
    check::<basilar_upmix::Upmix>();
    check::<basilar_upmix::Upmix71>();
    check::<basilar_upmix::Upmix714>();
}

#[test]
fn an_impulse_comes_out_at_the_reported_latency() {
    each_effect_and_mode(|name, mode| {
        let mut plugin = busy_at(RATE_HZ, name, mode);
        let mut clip = vec![vec![0.0; 16_000]; 2];
        clip.iter_mut().for_each(|channel| channel[1000] = 0.5);
        let output = plugin.play(&clip, &[512]).unwrap();
        let energy_at = |n: usize| output.iter().map(|channel| channel[n].powi(2)).sum::<f32>();
        let loudest = (0..16_000).max_by(|&a, &b| energy_at(a).total_cmp(&energy_at(b))).unwrap();
        assert_eq!(loudest, 1000 + plugin.latency_samples().unwrap(), "{name} in {mode}");
    });
}

#[test]
fn live_latency_is_short_enough_for_a_stage_at_every_rate() {
    for (name, limit_ms) in EFFECTS.into_iter().zip([6, 3, 12, 12, 12, 12]) {
        for rate_hz in [8_000, 44_100, 48_000, 96_000, 192_000] {
            let latency = busy_at(rate_hz, name, "Live").latency_samples().unwrap();
            assert!(1000 * latency <= limit_ms * rate_hz as usize, "{name}: {latency} samples at {rate_hz} Hz");
        }
    }
}

#[test]
fn any_block_size_gives_the_same_output() {
    for rate_hz in [8_000, 44_100, 192_000] {
        let clip = signal::band(rate_hz, 0.3, 2);
        each_effect_and_mode(|name, mode| {
            let run = |sizes: &[usize]| busy_at(rate_hz, name, mode).play(&clip, sizes).unwrap();
            let usual = run(&[512]);
            assert!(peak(&usual.concat()) > 0.001, "{name} in {mode} is silent at {rate_hz} Hz");
            assert!(run(&[1, 441, 1, 4096, 7, 1023]) == usual, "{name} in {mode} at {rate_hz} Hz");
        });
    }
}

#[test]
fn bypass_fades_to_the_input_without_a_click_or_a_jump() {
    each_effect_and_mode(|name, mode| {
        let (mut plugin, clip) = (busy_at(RATE_HZ, name, mode), tones());
        let latency = plugin.latency_samples().unwrap();
        plugin.play(&clip, &[512]).unwrap();
        let passes = ["Off", "On", "Off"].map(|bypass| {
            plugin.set("Bypass", bypass).unwrap();
            plugin.play(&clip, &[100]).unwrap()
        });
        for channel in 0..passes[0].len() {
            let edge = sharpest_edge(&passes.iter().flat_map(|pass| &pass[channel]).copied().collect::<Vec<_>>());
            assert!(edge < 0.005, "{name} in {mode} clicks by {edge}");
            let mut expected = clip.get(channel).cloned().unwrap_or(vec![0.0; clip[0].len()]);
            expected.rotate_right(latency);
            assert!(passes[1][channel][1000..] == expected[1000..], "{name} in {mode} is not the delayed input");
        }
    });
}

#[test]
fn the_latency_changes_with_its_own_parameter_and_only_at_a_restart() {
    for name in EFFECTS {
        let (mut plugin, clip) = (busy_at(RATE_HZ, name, "Studio"), signal::band(RATE_HZ, 0.02, 2));
        let studio = plugin.latency_samples().unwrap();
        for parameter in plugin.parameters().unwrap().iter().filter(|parameter| parameter.name != "Latency") {
            for value in [parameter.max, 0.0] {
                plugin.set_value(parameter, value).unwrap();
                assert!(peak(&plugin.play(&clip, &[256]).unwrap().concat()).is_finite(), "{name}: {}", parameter.name);
            }
            assert!(!plugin.restart_if_asked().unwrap(), "{name}: {}", parameter.name);
        }
        plugin.set("Latency", "Live").unwrap();
        plugin.play(&clip, &[256]).unwrap();
        assert_eq!(plugin.latency_samples().unwrap(), studio, "{name}");
        assert!(plugin.restart_if_asked().unwrap(), "{name}");
        assert!(plugin.latency_samples().unwrap() < studio, "{name}");
    }
}

#[test]
fn parameters_that_come_with_the_first_block_do_not_glide() {
    let clip = signal::band(RATE_HZ, 0.4, 2);
    each_effect_and_mode(|name, mode| {
        let (mut early, mut late) = (busy(name, mode), busy_at(RATE_HZ, name, mode));
        early.set("Output", "-9 dB").unwrap();
        early.activate(RATE_HZ).unwrap();
        late.set("Output", "-9 dB").unwrap();
        assert!(early.play(&clip, &[512]).unwrap() == late.play(&clip, &[512]).unwrap(), "{name} in {mode}");
    });
}

#[test]
fn a_reset_leaves_exact_silence() {
    each_effect_and_mode(|name, mode| {
        for bypass in ["Off", "On"] {
            let mut plugin = busy_at(RATE_HZ, name, mode);
            plugin.set("Bypass", bypass).unwrap();
            plugin.play(&tones(), &[512]).unwrap();
            plugin.reset();
            let after = plugin.play(&vec![vec![0.0; 12_000]; 2], &[512]).unwrap();
            assert_eq!(peak(&after.concat()), 0.0, "{name} in {mode}, bypass {bypass}");
        }
    });
}

#[test]
fn hard_input_stays_finite_and_the_sound_comes_back() {
    let tone = signal::sine(RATE_HZ, 0.1, 220.0, 0.5);
    let level = |gain: f32| signal::scaled(&tone, gain);
    let mut damaged = level(1.0);
    damaged[100..102].copy_from_slice(&[f32::NAN, f32::INFINITY]);
    let left = [level(0.0), level(1.0), level(1.0), level(1.0), vec![1.0; tone.len()], damaged].concat();
    let right = [level(0.0), level(1.0), level(-1.0), level(0.0), vec![1.0; tone.len()], level(1.0)].concat();
    let (hard, music) = ([left, right], signal::band(RATE_HZ, 0.6, 2));
    each_effect_and_mode(|name, mode| {
        for bypass in ["Off", "On"] {
            let mut plugin = busy_at(RATE_HZ, name, mode);
            plugin.set("Bypass", bypass).unwrap();
            assert!(peak(&plugin.play(&hard, &[512]).unwrap().concat()).is_finite(), "{name} in {mode}");
            let after = plugin.play(&music, &[512]).unwrap();
            assert!(peak(&after.concat()).is_finite() && peak(&after[0][20_000..]) > 0.01, "{name} in {mode}");
        }
    });
}

#[test]
fn the_layout_may_change_between_activations() {
    for name in ["Denoise", "Bass"] {
        let mut plugin = load(name, &[]);
        for channels in [1, 2, 1] {
            plugin.deactivate();
            plugin.select_layout(channels as u32).unwrap();
            plugin.activate(RATE_HZ).unwrap();
            let output = plugin.bounce(&signal::band(RATE_HZ, 0.3, channels)).unwrap();
            assert!(output.len() == channels && peak(&output.concat()) > 0.05, "{name} with {channels}");
        }
    }
}

#[test]
fn everything_fits_the_small_stack_of_a_hosts_audio_thread() {
    let work = || {
        each_effect_and_mode(|name, mode| {
            let mut plugin = busy_at(RATE_HZ, name, mode);
            plugin.reset();
            assert!(
                peak(&plugin.play(&signal::band(RATE_HZ, 0.4, 2), &[512]).unwrap().concat()) > 0.01,
                "{name} in {mode}"
            );
        });
    };
    std::thread::Builder::new().stack_size(96 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn at_an_unsupported_rate_the_input_passes() {
    let (mut plugin, clip) = (start("Upmix", &[]), tones());
    plugin.activate(384_000).unwrap();
    assert_eq!(plugin.latency_samples().unwrap(), 0);
    let output = plugin.play(&clip, &[512]).unwrap();
    assert!(output[..2] == clip && peak(&output[2..].concat()) == 0.0);
}

#[test]
fn the_stems_add_up_to_the_input() {
    let clip = signal::band(RATE_HZ, 0.5, 2);
    let mut plugin = start("Demix Stems", &[("Voice", "On")]);
    assert_eq!(plugin.buses().unwrap()[1], [2; 8]);
    let output = plugin.bounce(&clip).unwrap();
    assert!(output[2..8].iter().all(|stem| peak(stem) > 0.001) && peak(&output[14]) > 0.0);
    for side in 0..2 {
        let stems: Vec<&[f32]> = output[2 + side..].iter().step_by(2).map(Vec::as_slice).collect();
        assert!(error_db(&signal::sum(&stems), &clip[side]) < -100.0);
    }
}

#[test]
fn each_upmixer_offers_only_the_layouts_that_it_has_outputs_for() {
    assert_eq!(load("Upmix", &[("Layout", "7.1")]).text("Layout").unwrap(), "5.1");
    assert_eq!(load("Upmix 7.1", &[]).text("Layout").unwrap(), "7.1");
    assert_eq!(load("Upmix 7.1", &[("Layout", "7.1.4")]).text("Layout").unwrap(), "7.1");
    assert_eq!(load("Upmix 7.1.4", &[]).text("Layout").unwrap(), "7.1.4");
}
