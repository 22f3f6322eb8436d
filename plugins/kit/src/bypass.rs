use shared_dsp::stft::Delay;
use shared_dsp::{Format, Ramp};

/// A cross-fade to the input, delayed to match the effect. Outputs that have no input fade to silence.
pub(crate) struct Bypass {
    delays: Vec<Delay>,
    dry_share: Ramp,
}

impl Bypass {
    pub(crate) fn new(format: Format, latency_samples: usize) -> Self {
        Self { delays: vec![Delay::new(latency_samples); format.channels()], dry_share: Ramp::new(format, 0.0) }
    }

    /// Empties the delay and jumps to the given state.
    pub(crate) fn reset(&mut self, is_on: bool) {
        self.delays.iter_mut().for_each(Delay::reset);
        self.set(is_on);
        self.dry_share.settle();
    }

    pub(crate) fn set(&mut self, is_on: bool) {
        self.dry_share.glide_to(is_on.into());
    }

    /// Plays the delayed input alone, in place.
    pub(crate) fn pass(&mut self, channels: &mut [&mut [f32]]) {
        for (index, channel) in channels.iter_mut().enumerate() {
            match self.delays.get_mut(index) {
                Some(delay) => delay.process(channel),
                None => channel.fill(0.0),
            }
            channel.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        }
    }

    /// Blends the effect's `output` with its `input`, which is used up.
    pub(crate) fn process(&mut self, input: &mut [&mut [f32]], output: &mut [&mut [f32]]) {
        for (channel, delay) in input.iter_mut().zip(&mut self.delays) {
            delay.process(channel);
        }
        if self.dry_share.settled() == Some(0.0) {
            return;
        }
        let at_start = self.dry_share;
        for (index, channel) in output.iter_mut().enumerate() {
            self.dry_share = at_start;
            for (n, wet) in channel.iter_mut().enumerate() {
                let dry = input.get(index).map(|dry| dry[n]).filter(|dry| dry.is_finite()).unwrap_or(0.0);
                let dry_share = self.dry_share.advance();
                *wet = if dry_share == 1.0 { dry } else { *wet + (dry - *wet) * dry_share };
            }
        }
    }
}
