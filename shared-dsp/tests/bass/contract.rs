//! The virtual bass does what every effect must.

use basilar_testing::contract::Subject;
use shared_dsp::bass::{Settings, VirtualBass, Weighting};

fn subject() -> Subject<VirtualBass> {
    let mut loud = Settings::default();
    (loud.weighting, loud.match_loudness, loud.keep_lows, loud.output_db) = (Weighting::FixedSlope, true, true, 9.0);
    let mut timbre = Settings::default();
    (timbre.weighting, timbre.preview, timbre.cutoff_hz) = (Weighting::Timbre, true, 300.0);
    Subject { channel_counts: &[2, 1], scenes: vec![Settings::default(), loud, timbre] }
}

basilar_testing::effect_contract!(subject());
