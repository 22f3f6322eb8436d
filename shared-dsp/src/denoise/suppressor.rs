use basilar_simd::vectorised;

use super::analysis::Analysis;
use super::auto_gain::{AutoGain, Memory, Observation};
use super::findings::Tally;
use super::finishing::Finishing;
use super::links::Links;
use super::output::{Blend, apply, attenuate, total_gain, write_least_gains};
use super::perceptual_filter::{MAX_PASSES, band_gains};
use super::presence::Presence;
use super::spectra::{energy, mean_square_scale, write_power};
use super::voice::Voice;
use super::voice_gain::{VoiceGain, divide};
use super::weights::Weights;
use super::{Method, Settings};
use crate::Latency;
use crate::fitting::Visitor;
use crate::hearing::{MAX_BANDS, Masking, QUIETEST_POWER};
use crate::network::{Model, Schedule};
use crate::signal::fast_math::db_to_power;
use crate::signal::one_pole_step;
use crate::signal::vector::add_scaled;
use crate::stft::{Complex32, Frame, Framing};

/// How quickly Mix, Output and Listen follow their controls.
const GLIDE_SECONDS: f32 = 0.01;

/// From the analysis to the output: links the channels, finds their gains and applies them.
pub(super) struct Suppressor {
    framing: Framing,
    latency: Latency,
    mean_square_scale: f32,
    /// What this frame is processed with, and what the next one will be.
    settings: Settings,
    pub(super) next_settings: Settings,
    links: Links,
    /// In Live, the frames since the voice network last took one.
    hops: usize,
    hearing: Masking,
    auto_gain: AutoGain,
    finishing: Finishing,
    channels: Vec<Channel>,
    /// The reduction curve, as the least gain of each bin.
    least_gains: Vec<f32>,
    blend: Blend,
    linked_power: Vec<f32>,
    linked_noise: Vec<f32>,
    pub(super) voice_presence: Presence,
    /// The analysis's news, with what the gains did.
    pub(super) news: Option<Tally>,
}

struct Channel {
    /// In Live only: otherwise the analysis has it.
    power: Vec<f32>,
    memory: Memory,
    voice_gain: VoiceGain,
    released_gains: Vec<f32>,
    gains: Vec<f32>,
}

impl Channel {
    fn carry_on_from(&mut self, other: &Self) {
        self.memory.copy_from(&other.memory);
        self.voice_gain.copy_from(&other.voice_gain);
        self.released_gains.copy_from_slice(&other.released_gains);
    }
}

impl Suppressor {
    /// It must be reset before use.
    pub(super) fn new(studio: &Framing, framing: &Framing, latency: Latency, channels: usize) -> Self {
        let (hearing, bins, settings) = (Masking::new(framing), framing.bins(), Settings::default());
        let channel = |_| Channel {
            power: vec![0.0; if latency == Latency::Live { bins } else { 0 }],
            memory: Memory::new(bins),
            voice_gain: VoiceGain::new(Model::voice(latency), studio, framing),
            released_gains: vec![0.0; bins],
            gains: vec![1.0; bins],
        };
        Self {
            framing: *framing,
            latency,
            mean_square_scale: mean_square_scale(framing),
            settings,
            next_settings: settings,
            links: Links::new(channels),
            hops: 0,
            auto_gain: AutoGain::new(framing, Weights::of(latency), &hearing),
            finishing: Finishing::new(framing),
            hearing,
            channels: (0..channels).map(channel).collect(),
            least_gains: vec![0.0; bins],
            blend: Blend::of(&settings),
            linked_power: vec![0.0; bins],
            linked_noise: vec![0.0; bins],
            voice_presence: Presence::new(framing),
            news: None,
        }
    }

    pub(super) fn reset(&mut self, links: Links) {
        (self.settings, self.links, self.hops) = (self.next_settings, links, 0);
        (self.blend, self.news) = (Blend::of(&self.settings), None);
        self.voice_presence.reset();
        write_least_gains(&self.settings, self.framing.bin_width_hz(), &mut self.least_gains);
        for channel in &mut self.channels {
            channel.power.fill(QUIETEST_POWER);
            channel.memory.reset();
            channel.voice_gain.reset();
            channel.released_gains.fill(0.0);
            channel.gains.fill(1.0);
        }
    }

    pub(super) fn visit_constants(&mut self, visit: Visitor<'_>) {
        let mut weights = self.auto_gain.weights;
        weights.visit(visit);
        self.auto_gain = AutoGain::new(&self.framing, weights, &self.hearing);
    }

    pub(super) fn steps(&self) -> usize {
        1 + self.channels.len()
    }

    pub(super) fn run_step(&mut self, step: usize, frame: Frame<'_>, analysis: &mut Analysis, voice: &Voice) {
        let Some(index) = step.checked_sub(1) else { return self.begin_frame(frame.inputs, analysis, voice) };
        let leader = self.links.leader_of(index);
        if leader == index {
            self.find_gains(index, analysis, voice);
            self.tally(index);
        }
        let gains = &self.channels[leader].gains;
        apply(&frame.inputs[index], gains, &self.least_gains, self.blend, &mut frame.outputs[index]);
    }

    /// With Voice, the gains of a channel's bins before Reduction holds them up.
    pub(super) fn voice_gains(&self, index: usize) -> Option<&[f32]> {
        self.settings.voice.then(|| &self.channels[self.links.leader_of(index)].gains[..])
    }

    /// The share of the latest frame's power between two frequencies that reached the output.
    pub(super) fn passed_share(
        &self,
        analysis: &Analysis,
        bins_of: impl Fn(&Framing) -> std::ops::Range<usize>,
    ) -> f32 {
        let (mut input, mut output) = (0.0, 0.0);
        for index in 0..self.channels.len() {
            let power = power_of(self.latency, &self.channels, analysis, index);
            let gains = &self.channels[self.links.leader_of(index)].gains;
            for bin in bins_of(&self.framing) {
                input += power[bin];
                output += power[bin] * total_gain(gains[bin], self.least_gains[bin], self.blend).powi(2);
            }
        }
        output / input
    }

    fn begin_frame(&mut self, spectra: &[Box<[Complex32]>], analysis: &mut Analysis, voice: &Voice) {
        // The network takes the switch at the start of its own frame.
        let (old, new) = (self.settings, Settings { voice: voice.is_on(), ..self.next_settings });
        if (old.reduction_db, old.curve) != (new.reduction_db, new.curve) {
            write_least_gains(&new, self.framing.bin_width_hz(), &mut self.least_gains);
        }
        if old.voice != new.voice {
            self.channels.iter_mut().for_each(|channel| channel.voice_gain.reset());
        }
        self.links.change_to(analysis.links, &mut self.channels, Channel::carry_on_from);
        (self.settings, self.hops) = (new, (self.hops + 1) % Schedule::VOICE.period_hops);
        self.news = analysis.news.take();
        self.voice_presence.begin_frame();
        self.blend.glide_toward(Blend::of(&new), one_pole_step(self.framing.hop_seconds(), GLIDE_SECONDS));
        for (channel, spectrum) in self.channels.iter_mut().zip(spectra) {
            write_power(spectrum, &mut channel.power);
        }
    }

    fn find_gains(&mut self, index: usize, analysis: &Analysis, voice: &Voice) {
        let Settings { sensitivity_db, smoothing_percent, method, .. } = self.settings;
        let mut tonality = [0.0; MAX_BANDS];
        self.linked_power.fill(0.0);
        self.linked_noise.fill(0.0);
        for (other, share) in self.links.shares(index) {
            let analysed = &analysis.channels[other];
            add_scaled(power_of(self.latency, &self.channels, analysis, other), share, &mut self.linked_power);
            add_scaled(analysed.noise_to_suppress(), share * db_to_power(sensitivity_db), &mut self.linked_noise);
            add_scaled(analysed.tonality.indices(), share, &mut tonality);
        }
        self.hearing.set_tonality(&tonality);
        let (hearing, power, noise) = (&self.hearing, &self.linked_power[..], &self.linked_noise[..]);
        let (bands, raw_gains) = (hearing.bands(), self.finishing.raw_gains.bins());
        let observe = || Observation {
            energies: bands.energies(power),
            noise_energies: bands.energies(noise),
            power,
            noise,
            tonality: &tonality,
        };
        let Channel { memory, voice_gain, released_gains, gains, .. } = &mut self.channels[index];
        let division = if self.settings.voice {
            voice_gain.write_gains(voice.answer(index), self.hops, power, sensitivity_db, raw_gains);
            if analysis.has_profile() {
                // What was learned as noise goes even if it sounds like a voice.
                self.auto_gain.write_gains(hearing, &observe(), memory, gains);
                keep_lesser(gains, raw_gains);
            }
            let division = divide(bands, power, raw_gains, &mut self.linked_noise);
            self.voice_presence.add_channel(&division);
            division
        } else if method == Method::Auto {
            let seen = observe();
            self.auto_gain.write_gains(hearing, &seen, memory, raw_gains);
            seen.division()
        } else {
            let (seen, passes) = (observe(), if method == Method::Pf { 1 } else { MAX_PASSES });
            return bands.fill_bins(&band_gains(hearing, &seen.energies, &seen.noise_energies, passes), gains);
        };
        // The network has learned a pace of its own, so with Voice the control's low end adds next to nothing.
        let smoothing = (smoothing_percent / 100.0).powi(if self.settings.voice { 2 } else { 1 });
        self.finishing.write_gains(hearing, &division, smoothing, released_gains, gains);
    }

    /// Adds what the gains just found do to the noise that they were found from, which it uses up.
    fn tally(&mut self, leader: usize) {
        let Some(news) = &mut self.news else { return };
        let followers = (0..self.channels.len()).filter(|&index| self.links.leader_of(index) == leader).count();
        let sensitivity = if self.settings.voice { 1.0 } else { db_to_power(self.settings.sensitivity_db) };
        let scale = self.mean_square_scale * followers as f32 / (self.channels.len() as f32 * sensitivity);
        news.noise += f64::from(scale * energy(&self.linked_noise));
        let blend = Blend::of(&Settings { listen: false, output_gain_db: 0.0, ..self.settings });
        attenuate(&self.channels[leader].gains, &self.least_gains, blend, &mut self.linked_noise);
        news.noise_left += f64::from(scale * energy(&self.linked_noise));
        (news.listening, news.voiced) = (self.settings.voice.into(), self.voice_presence.is_voiced().into());
    }
}

fn power_of<'a>(latency: Latency, channels: &'a [Channel], analysis: &'a Analysis, index: usize) -> &'a [f32] {
    match latency {
        Latency::Studio => &analysis.channels[index].power,
        Latency::Live => &channels[index].power,
    }
}

#[vectorised]
fn keep_lesser(others: &[f32], gains: &mut [f32]) {
    gains.iter_mut().zip(others).for_each(|(gain, other)| *gain = other.max(0.0).min(*gain));
}
