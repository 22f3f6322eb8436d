use std::f32::consts::TAU;

use crate::denoise::follow_share;
use crate::hearing::QUIETEST_POWER;
use crate::stft::{Complex32, Framing};

const MAINS_HZ: [f32; 2] = [50.0, 60.0];
const HARMONICS: usize = 6;
/// Long enough to tell 50 Hz from the 49 Hz of a low G, and short enough to bear the grid's own wander.
const MEMORY_SECONDS: f32 = 1.0;
/// Noise gives about 0.1, and hum that speech covers half the time 0.5.
const LEAST_COHERENCE: f32 = 0.35;

/// Tells mains hum from a held note, by whether its phase keeps time with the grid.
pub(in crate::denoise) struct Mains {
    share: f32,
    lines: Vec<Line>,
}

struct Line {
    bin: usize,
    /// How far its phase turns from frame to frame.
    turn: Complex32,
    /// The mean direction of the bin with that turning taken out. Its length is the coherence.
    mean: Complex32,
}

impl Mains {
    pub(in crate::denoise) fn new(framing: &Framing) -> Self {
        let line = |hz: f32| Line {
            bin: (hz / framing.bin_width_hz()).round() as usize,
            turn: Complex32::cis(TAU * hz * framing.hop_seconds()),
            mean: Complex32::ZERO,
        };
        let lines_hz = MAINS_HZ.iter().flat_map(|hz| (1..=HARMONICS).map(move |order| hz * order as f32));
        Self { share: follow_share(framing.hop_seconds(), MEMORY_SECONDS), lines: lines_hz.map(line).collect() }
    }

    /// Takes a frame, and says whether the strongest thing in it is hum.
    pub(in crate::denoise) fn update(&mut self, spectrum: &[Complex32], power: &[f32]) -> bool {
        let mut strongest_line = QUIETEST_POWER;
        for Line { bin, turn, mean } in &mut self.lines {
            *mean = (1.0 - self.share) * *turn * *mean + self.share * spectrum[*bin] / power[*bin].sqrt();
            if mean.norm_sqr() > LEAST_COHERENCE * LEAST_COHERENCE {
                strongest_line = strongest_line.max(power[*bin]);
            }
        }
        power.iter().all(|&power| power < 2.0 * strongest_line)
    }

    pub(in crate::denoise) fn reset(&mut self) {
        self.lines.iter_mut().for_each(|line| line.mean = Complex32::ZERO);
    }
}
