//! Voice to Centre.

use basilar_testing::speech::talker;

use super::*;

fn to_centre(percent: f32) -> Settings {
    with(|s| (s.layout, s.voice_centre_percent) = (Layout::SevenOneFour, percent))
}

effect_contract!(Subject::<HeightUpmixer> { channel_counts: &[2, 1], scenes: vec![to_centre(70.0)] } =>
    any_block_size_gives_the_same_samples
    reset_gives_silence_and_a_fresh_start
);

#[test]
fn the_centre_gets_the_voice_in_place_of_the_bass_and_the_downmix_stays_exact() {
    let voice = signal::scaled(&talker(RATE_HZ, 4.0, 190.0), 1.5);
    let mix = together(&panned(&voice, [FRAC_1_SQRT_2; 2]), &signal::band(RATE_HZ, 4.0, 2));
    for latency in LATENCIES {
        let [none, half, whole] = [0.0, 50.0, 100.0].map(|percent| {
            let speakers = upmix(&mix, latency, &to_centre(percent));
            assert!(error_db(&downmix(&speakers), &mix.concat()) < -120.0, "{percent} %, {latency:?}");
            error_db(&speakers[C], &voice)
        });
        assert!(none > 3.0 && half < none - 3.0 && whole < none - 7.0, "{none}, {half} and {whole} dB, {latency:?}");
    }
}

#[test]
fn the_surrounds_lose_a_voice_that_is_spread_wide() {
    let voice = talker(RATE_HZ, 4.0, 190.0);
    let mut doubled = voice.clone();
    doubled.rotate_right(RATE_HZ as usize / 80);
    let wide = together(&panned(&voice, [1.0, 0.6]), &panned(&doubled, [-0.2, 0.5]));
    for latency in LATENCIES {
        let [none, whole] = [0.0, 100.0].map(|percent| upmix(&wide, latency, &to_centre(percent))[LS..].concat());
        assert!(level_db(&whole, &none) < -6.0, "{} dB, {latency:?}", level_db(&whole, &none));
    }
}
