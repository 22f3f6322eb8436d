//! Wide layouts in a CLAP host.

use basilar_denoise::Denoise;
use basilar_kit::Product;
use basilar_testing::signal;
use shared_dsp::denoise::Denoiser;
use shared_dsp::{Effect, Format, Latency};

use super::{RATE_HZ, load};

/// CLAP's numbers for L, R, C, LFE, the backs and the sides.
const SEVEN_ONE: [u8; 8] = [0, 1, 2, 3, 4, 5, 9, 10];
/// Front left and right, then back left and right.
const TOPS: [u8; 4] = [12, 14, 15, 17];

#[test]
fn wide_outputs_name_their_speakers() {
    assert_eq!(load("Upmix", &[]).output_speakers().unwrap(), SEVEN_ONE[..6]);
    assert_eq!(load("Upmix 7.1", &[]).output_speakers().unwrap(), SEVEN_ONE);
    assert_eq!(load("Upmix 7.1.4", &[]).output_speakers().unwrap(), [&SEVEN_ONE[..], &TOPS].concat());
    assert!(load("Bass", &[]).output_speakers().is_err());
}

#[test]
fn the_denoiser_takes_five_one_and_seven_one() {
    for channels in [6, 8] {
        let mut plugin = load("Denoise", &[]);
        plugin.select_layout(channels as u32).unwrap();
        assert_eq!(plugin.output_speakers().unwrap(), SEVEN_ONE[..channels]);
        plugin.activate(RATE_HZ).unwrap();
        assert!(plugin.tail_samples().unwrap() >= plugin.latency_samples().unwrap());
        let clip: Vec<_> = (0..channels).map(|seed| signal::pink_noise(RATE_HZ, 0.4, 0.05, seed as u64)).collect();
        let format = Format::new(RATE_HZ, channels).unwrap();
        let mut denoiser = Denoiser::new(format, Latency::Studio, &Denoise::initial_settings()).unwrap();
        assert!(plugin.bounce(&clip).unwrap() == denoiser.render(&clip));
    }
}
