//! Figures in the manual that follow from the code.

use shared_dsp::{Effect, Format, Latency, bass, demix, denoise, upmix};

fn latency_row<E: Effect>(name: &str) -> String {
    let cell = |rate_hz: u32, latency| {
        let effect = E::new(Format::new(rate_hz, 2).unwrap(), latency, &Default::default()).unwrap();
        format!("{:.1}", 1000.0 * effect.latency_samples() as f64 / f64::from(rate_hz))
    };
    let cells = [48_000, 44_100].map(|rate_hz| [Latency::Studio, Latency::Live].map(|latency| cell(rate_hz, latency)));
    format!("| {name} | {} |", cells.concat().join(" | "))
}

#[test]
fn the_table_of_latencies_is_true() {
    let rows = [
        latency_row::<denoise::Denoiser>("Denoise"),
        latency_row::<bass::VirtualBass>("Bass"),
        latency_row::<demix::Demixer>("Demix"),
        latency_row::<upmix::Upmixer>("Upmix"),
    ];
    let page = include_str!("../../docs/hosts.md");
    assert!(rows.iter().all(|row| page.contains(row)), "docs/hosts.md should have\n{}", rows.join("\n"));
}
