//! How much of each bin's mid and side is the voice.

use basilar_simd::vectorised;

use super::network::SongNetwork;
use crate::hearing::QUIETEST_POWER;
use crate::network::{LiveOdds, Model, Schedule, sigmoid, spread_gains};
use crate::spatial::align::{Correction, Corrector};
use crate::spatial::frames::studio_framing;
use crate::stft::{Complex32, Frame, Framing, Stft, Transform};
use crate::{Error, Latency};

/// Until the network's first answer. About a fifth of a mix is the voice.
const OPENING_LOG_ODDS: f32 = -1.5;

pub(in crate::spatial) struct Masks {
    mode: Mode,
    /// Of the mid and of the side, padded to whole blocks.
    gains: [Vec<f32>; 2],
}

enum Mode {
    Studio(&'static Model, Box<SongNetwork>),
    Live(Box<Live>),
}

/// In Live the network has longer frames of its own, beside the sound's path.
struct Live {
    stft: Stft,
    beside: Beside,
    schedule: Schedule,
    /// The frames of the sound's path since the network last took one.
    hops: usize,
    odds: [LiveOdds; 2],
    powers: [Vec<f32>; 2],
}

struct Beside {
    correction: Correction,
    corrector: Corrector,
    network: SongNetwork,
}

impl Masks {
    /// It must be reset before use.
    pub(in crate::spatial) fn new(framing: &Framing, latency: Latency, padded_bins: usize) -> Result<Self, Error> {
        let model = Model::song(latency);
        let mode = match latency {
            Latency::Studio => Mode::Studio(model, Box::new(SongNetwork::new(model, framing))),
            Latency::Live => Mode::Live(Box::new(Live::new(model, framing)?)),
        };
        Ok(Self { mode, gains: [(); 2].map(|()| vec![0.0; padded_bins]) })
    }

    /// Between two frames.
    pub(in crate::spatial) fn reset(&mut self) {
        match &mut self.mode {
            Mode::Studio(_, network) => network.reset(),
            Mode::Live(live) => live.reset(),
        }
    }

    /// Takes the samples that the sound's path is about to take, which must not reach past the end of its hop.
    pub(in crate::spatial) fn listen(&mut self, input: &[&[f32]], correction: Correction) {
        if let Mode::Live(live) = &mut self.mode {
            live.beside.correction = correction;
            live.stft.process(input, &mut [], &mut live.beside);
        }
    }

    /// Takes the aligned spectra of a frame. Each of the [`steps`](Self::steps) must follow, in order.
    pub(in crate::spatial) fn measure(&mut self, spectra: &[Box<[Complex32]>]) {
        match &mut self.mode {
            Mode::Studio(_, network) => network.measure(spectra),
            Mode::Live(live) => live.measure(spectra),
        }
    }

    pub(in crate::spatial) fn steps(&self) -> usize {
        match &self.mode {
            Mode::Studio(_, network) => network.steps(),
            Mode::Live(_) => 0,
        }
    }

    pub(in crate::spatial) fn run_step(&mut self, step: usize) {
        if let Mode::Studio(_, network) = &mut self.mode {
            network.run_step(step);
        }
    }

    /// The gains of the mid and of the side, once a frame's steps are done.
    pub(in crate::spatial) fn gains(&mut self) -> &[Vec<f32>; 2] {
        for (channel, gains) in self.gains.iter_mut().enumerate() {
            match &self.mode {
                Mode::Studio(model, network) => match network.answer() {
                    Some(log_odds) => spread_gains(model, &log_odds[channel], 0.0, gains),
                    None => gains.fill(sigmoid(OPENING_LOG_ODDS)),
                },
                Mode::Live(live) => live.odds[channel].write_gains(0.0, gains),
            }
        }
        &self.gains
    }
}

impl Live {
    fn new(model: &'static Model, framing: &Framing) -> Result<Self, Error> {
        let (studio, schedule) = (studio_framing(framing.sample_rate_hz())?, Schedule::song(framing));
        let own = schedule.framing(&studio, framing);
        let (corrector, network) = (Corrector::new(&own), SongNetwork::new(model, &own));
        Ok(Self {
            stft: Stft::new(&own, 2, 0),
            beside: Beside { correction: Correction::NONE, corrector, network },
            schedule,
            hops: 0,
            odds: [(); 2].map(|()| LiveOdds::new(model, schedule, &studio, framing, OPENING_LOG_ODDS)),
            powers: [(); 2].map(|()| vec![0.0; framing.bins()]),
        })
    }

    fn reset(&mut self) {
        self.stft.reset();
        self.beside.network.reset();
        self.hops = 0;
        self.odds.iter_mut().for_each(LiveOdds::reset);
    }

    fn measure(&mut self, spectra: &[Box<[Complex32]>]) {
        self.hops = (self.hops + 1) % self.schedule.period_hops;
        let [mid, side] = &mut self.powers;
        write_powers(&spectra[0], &spectra[1], mid, side);
        for (channel, (odds, power)) in self.odds.iter_mut().zip(&self.powers).enumerate() {
            let answer = self.beside.network.answer().map(|outputs| [&outputs[channel], &outputs[2 + channel]]);
            odds.measure(power, self.hops, answer);
        }
    }
}

impl Transform for Beside {
    fn steps(&self) -> usize {
        1 + self.network.steps()
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        match step.checked_sub(1) {
            None => self.network.measure(self.corrector.apply(self.correction, frame.inputs)),
            Some(step) => self.network.run_step(step),
        }
    }
}

#[vectorised]
fn write_powers(left: &[Complex32], right: &[Complex32], mid: &mut [f32], side: &mut [f32]) {
    for ((mid, side), (left, right)) in mid.iter_mut().zip(side).zip(left.iter().zip(right)) {
        (*mid, *side) = ((left + right).norm_sqr() + QUIETEST_POWER, (left - right).norm_sqr() + QUIETEST_POWER);
    }
}
