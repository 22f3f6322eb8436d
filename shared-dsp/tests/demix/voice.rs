//! The voice, found by its sound.

use basilar_testing::contract::Subject;
use basilar_testing::measure::{error_db, level_db, peak};
use basilar_testing::{effect_contract, play, speech};
use shared_dsp::demix::{Demixer, View, Voice, VoiceSplitter};

use super::*;

const RATE_HZ: u32 = 32_000;
const VOICE: usize = 7;

fn with_voice(change: impl FnOnce(&mut Voice)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings.voice);
    settings
}

effect_contract!(Subject::<VoiceSplitter> { channel_counts: &[2, 1], scenes: vec![with_voice(|voice| voice.gain_db = -6.0)] } =>
    any_block_size_gives_the_same_samples
    reset_gives_silence_and_a_fresh_start
    hard_input_stays_finite_and_the_level_recovers
);

/// A made-up voice, 6 dB under a band whose bass, kick and tune share the centre with it.
fn song() -> [Clip; 2] {
    [vec![signal::scaled(&speech::talker(RATE_HZ, 4.0, 190.0), 1.5); 2], signal::band(RATE_HZ, 4.0, 2)]
}

/// The remix, the six sources and the voice.
fn stems(mix: &[Vec<f32>], latency: Latency, settings: &Settings) -> Vec<Clip> {
    let mut splitter = VoiceSplitter::new(Format::new(RATE_HZ, mix.len()).unwrap(), latency, settings).unwrap();
    splitter.render(mix).chunks(2).map(<[_]>::to_vec).collect()
}

#[test]
fn it_is_parted_from_a_band_in_stereo_and_in_mono() {
    let (song, settings) = (song(), with_voice(|voice| voice.separate = true));
    for (latency, channels) in LATENCIES.into_iter().flat_map(|latency| [(latency, 2), (latency, 1)]) {
        let found_db = sdr_db(&stems(&mixed(&song)[..channels], latency, &settings)[VOICE], &song[0]);
        let false_db = level_db(&stems(&song[1][..channels], latency, &settings)[VOICE][0], &song[1][0]);
        assert!(found_db > 3.0 && false_db < -10.0, "{found_db} and {false_db} dB, {channels} channels, {latency:?}");
    }
}

#[test]
fn the_sources_divide_what_it_leaves_and_the_remix_is_the_input() {
    let song = song();
    let mix = mixed(&song);
    for latency in LATENCIES {
        let [without, with] = [false, true].map(|on| stems(&mix, latency, &with_voice(|voice| voice.separate = on)));
        assert!(with[0] == mix && peak(&without[VOICE].concat()) == 0.0, "{latency:?}");
        assert!(sdr_db(&mixed(&with[1..]), &mix) > 110.0, "{latency:?}");
        assert!(sdr_db(&mixed(&with[1..VOICE]), &song[1]) > sdr_db(&mix, &song[1]) + 3.0, "{latency:?}");
    }
}

#[test]
fn mute_solo_and_gain_act_on_just_what_its_stem_holds() {
    let mix = mixed(&song());
    for latency in LATENCIES {
        let voice = stems(&mix, latency, &with_voice(|voice| voice.separate = true)).remove(VOICE);
        let remix = |change: fn(&mut Voice)| stems(&mix, latency, &with_voice(change)).remove(0);
        assert!(sdr_db(&remix(|voice| voice.solo = true), &voice) > 100.0, "{latency:?}");
        assert!(sdr_db(&mixed(&[remix(|voice| voice.mute = true), voice.clone()]), &mix) > 100.0, "{latency:?}");
        assert!(sdr_db(&remix(|voice| voice.gain_db = 6.0206), &mixed(&[mix.clone(), voice])) > 90.0, "{latency:?}");
    }
}

#[test]
fn align_lets_it_be_found_through_an_inverted_channel() {
    let song = song();
    let mut mix = mixed(&song);
    mix[1] = signal::scaled(&mix[1], -1.0);
    let mut settings = with_voice(|voice| voice.separate = true);
    settings.align = true;
    let late = 2 * RATE_HZ as usize..;
    for latency in LATENCIES {
        let error_db = error_db(&stems(&mix, latency, &settings)[VOICE][1][late.clone()], &song[0][1][late.clone()]);
        assert!(error_db < -3.0, "{error_db} dB, {latency:?}");
    }
}

#[test]
fn switched_on_in_mid_song_it_works_within_a_second_and_the_view_shows_it() {
    let song = song();
    let (mix, second) = (mixed(&song), RATE_HZ as usize);
    let part = |range: std::ops::Range<usize>| mix.iter().map(|side| side[range.clone()].to_vec()).collect::<Clip>();
    for latency in LATENCIES {
        let run = |block_len: usize| {
            let (mut demixer, mut view) =
                (Demixer::new(stereo(RATE_HZ), latency, &Settings::default()).unwrap(), View::default());
            play(&mut demixer, &part(0..second + 77), &[block_len]);
            demixer.set_settings(&with_voice(|voice| voice.solo = true));
            let output = play(&mut demixer, &part(second + 77..38 * second / 10), &[block_len]);
            demixer.fill_view(&mut view);
            (output[0][second - 77 + demixer.latency_samples()..].to_vec(), view)
        };
        let (output, view) = run(512);
        assert!(output == run(61).0, "{latency:?}");
        assert!(error_db(&output, &song[0][0][2 * second..][..output.len()]) < -3.0, "{latency:?}");
        assert!(view.voice_level_db > -35.0, "{} dB, {latency:?}", view.voice_level_db);
    }
}
