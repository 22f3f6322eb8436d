//! The plugins in the strict VST3 host, which also fails on any call from the wrong thread.

use basilar_host::vst3::{Absence, Library, Memory, Notice, Performance, Plugin, Point, RunLoop, Side, wander};
use basilar_testing::measure::peak;
use basilar_testing::{allocations, signal};

use super::{EFFECTS, RATE_HZ, library, start};

const MONO: u64 = 0x8_0000;
const STEREO: u64 = 0x3;
const FIVE_ONE: u64 = 0x3F;
const SIX_ZERO: u64 = 0x137;
const SEVEN_ONE: u64 = 0x63F;
const SEVEN_ONE_FOUR: u64 = 0x2_D63F;
/// With front centres, as release 0.1.0 labelled eight channels.
const RELEASED_SEVEN_ONE: u64 = 0xFF;

fn all_plugins() -> impl Iterator<Item = &'static str> {
    EFFECTS.into_iter().chain(["Meter"])
}

fn load<'a>(library: &'a Library, name: &str) -> Plugin<'a> {
    let mut plugin = Plugin::new(library, &format!("Basilar {name}"), RunLoop::WithAnEditorOnly).unwrap();
    plugin.around_process = |run| allocations::forbid(run);
    plugin
}

/// Activates the plugin and plays a band into all its inputs.
fn play(plugin: &mut Plugin, performance: &Performance) -> Vec<Vec<f32>> {
    plugin.activate(RATE_HZ, 4096).unwrap();
    let channels: u32 = plugin.speakers()[0].iter().map(|speakers| speakers.count_ones()).sum();
    plugin.play(&signal::band(RATE_HZ, 0.3, channels as usize), performance).unwrap()
}

#[test]
fn random_legal_calls_break_no_rule() {
    let library = library();
    for (name, seed) in all_plugins().zip(100..) {
        wander(&library, &format!("Basilar {name}"), seed, 120, |run| allocations::forbid(run)).unwrap();
    }
}

#[test]
fn the_sound_is_that_of_clap_whatever_the_blocks_and_their_memory() {
    let library = library();
    for name in all_plugins() {
        let mut clap = start(name, &[]);
        let clip = signal::band(RATE_HZ, 0.3, clap.buses().unwrap()[0].iter().sum());
        let expected = clap.play(&clip, &[512]).unwrap();
        for memory in Memory::ALL {
            let performance = Performance { block_sizes: vec![1, 0, 4096, 441], memory, ..Performance::default() };
            assert!(play(&mut load(&library, name), &performance) == expected, "{name}, {memory:?}");
        }
    }
}

#[test]
fn a_bus_that_is_off_changes_no_other() {
    let library = library();
    for (name, side, index) in
        [("Meter", Side::Input, 1), ("Demix Stems", Side::Output, 2), ("Demix Stems", Side::Output, 6)]
    {
        let mut plugin = load(&library, name);
        let mut expected = play(&mut plugin, &Performance::default());
        assert!(peak(&expected[0]) > 0.01);
        if matches!(side, Side::Output) {
            expected[2 * index..][..2].fill(Vec::new());
        }
        for absence in Absence::ALL {
            plugin.switch_bus(side, index, Some(absence)).unwrap();
            assert!(play(&mut plugin, &Performance::default()) == expected, "{name}, {absence:?}");
        }
    }
}

#[test]
fn automation_lands_on_its_sample() {
    let library = library();
    let (mut plugin, sample) = (load(&library, "Upmix"), 9001);
    let untouched = play(&mut plugin, &Performance::default());
    let automation = vec![Point { id: plugin.parameter("Bypass").unwrap().id, sample, value: 1.0 }];
    let [long, short] = [4096, 7].map(|block_len| {
        let performance =
            Performance { block_sizes: vec![block_len], automation: automation.clone(), ..Performance::default() };
        play(&mut load(&library, "Upmix"), &performance)
    });
    assert!(long == short);
    assert_eq!(long[0].iter().zip(&untouched[0]).position(|(a, b)| a != b), Some(sample));
}

#[test]
fn an_empty_block_carries_parameters() {
    let library = library();
    let mut plugin = load(&library, "Bass");
    plugin.activate(RATE_HZ, 512).unwrap();
    let bypass = plugin.parameter("Bypass").unwrap();
    plugin.set(&bypass, 1.0).unwrap();
    assert_eq!(plugin.value(&bypass), 0.0);
    plugin.play(&[Vec::new(), Vec::new()], &Performance::default()).unwrap();
    assert_eq!(plugin.value(&bypass), 1.0);
}

#[test]
fn a_new_latency_is_announced_once_with_no_editor_and_is_true() {
    let library = library();
    let mut plugin = load(&library, "Denoise");
    plugin.set(&plugin.parameter("Bypass").unwrap(), 1.0).unwrap();
    plugin.activate(RATE_HZ, 512).unwrap();
    let studio_samples = plugin.latency_samples();
    assert!(plugin.tail_samples() >= studio_samples);
    plugin.idle().unwrap();

    plugin.set(&plugin.parameter("Latency").unwrap(), 1.0).unwrap();
    assert_eq!(plugin.idle().unwrap(), [Notice::LatencyChanged]);
    let live_samples = plugin.latency_samples();
    let mut clip = vec![vec![0.0; 12_000]; 2];
    clip[0][8000] = 0.5;
    let output = plugin.play(&clip, &Performance::default()).unwrap();
    assert_eq!(output[0].iter().position(|&sample| sample == 0.5), Some(8000 + live_samples as usize));
    assert!(live_samples < studio_samples);
    assert_eq!(plugin.idle().unwrap(), []);
}

#[test]
#[cfg(target_os = "linux")]
fn a_latency_that_changes_on_another_thread_waits_for_the_run_loop() {
    let library = library();
    let mut live = load(&library, "Denoise");
    live.set(&live.parameter("Latency").unwrap(), 1.0).unwrap();
    let mut plugin = Plugin::new(&library, "Basilar Denoise", RunLoop::Always).unwrap();
    plugin.activate(RATE_HZ, 512).unwrap();
    plugin.idle().unwrap();
    plugin.load_on_another_thread(&live.save().unwrap()).unwrap();
    assert_eq!(plugin.idle().unwrap(), [Notice::LatencyChanged]);
    plugin.remove().unwrap();
}

#[test]
fn speakers_are_taken_as_offered_or_refused_for_the_nearest() {
    let library = library();
    let check = |name: &str, offer: [&[u64]; 2], counter_offer: Option<[&[u64]; 2]>| {
        let mut plugin = load(&library, name);
        assert_eq!(plugin.arrange(offer[0], offer[1]).unwrap(), counter_offer.is_none(), "{name}, {offer:x?}");
        assert_eq!(plugin.speakers(), counter_offer.unwrap_or(offer), "{name}, {offer:x?}");
        assert!(peak(&play(&mut plugin, &Performance::default())[0]) > 0.01, "{name}, {offer:x?}");
    };
    for speakers in [MONO, FIVE_ONE, SEVEN_ONE] {
        check("Denoise", [&[speakers], &[speakers]], None);
    }
    check("Upmix 7.1", [&[STEREO], &[SEVEN_ONE]], None);
    check("Upmix 7.1", [&[STEREO], &[RELEASED_SEVEN_ONE]], None);
    check("Upmix 7.1", [&[STEREO], &[STEREO]], Some([&[STEREO], &[SEVEN_ONE]]));
    check("Upmix 7.1.4", [&[STEREO], &[SEVEN_ONE]], Some([&[STEREO], &[SEVEN_ONE_FOUR]]));
    check("Upmix", [&[STEREO], &[SIX_ZERO]], Some([&[STEREO], &[FIVE_ONE]]));
    check("Meter", [&[STEREO, 0], &[STEREO]], None);
    check("Meter", [&[STEREO, MONO], &[STEREO]], Some([&[STEREO, STEREO], &[STEREO]]));
    check("Meter", [&[FIVE_ONE, STEREO], &[FIVE_ONE]], Some([&[FIVE_ONE, FIVE_ONE], &[FIVE_ONE]]));
}
