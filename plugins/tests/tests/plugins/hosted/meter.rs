//! The meter as an insert.

use basilar_testing::signal;

use super::{RATE_HZ, load};

#[test]
fn the_input_passes_untouched_with_no_latency_in_stereo_and_five_one() {
    let mut plugin = load("Meter", &[("Measure While Closed", "On")]);
    for channels in [2, 6] {
        plugin.deactivate();
        plugin.select_layout(channels as u32).unwrap();
        plugin.activate(RATE_HZ).unwrap();
        assert_eq!(plugin.buses().unwrap(), [vec![channels; 2], vec![channels]]);
        assert_eq!(plugin.latency_samples().unwrap(), 0);
        let input = signal::band(RATE_HZ, 0.4, channels);
        let reference = input.iter().map(|channel| signal::scaled(channel, 0.5));
        let clip: Vec<_> = input.iter().cloned().chain(reference).collect();
        for bypass in ["Off", "On"] {
            plugin.set("Bypass", bypass).unwrap();
            assert!(plugin.play(&clip, &[1, 441, 4096]).unwrap() == input);
        }
    }
}
