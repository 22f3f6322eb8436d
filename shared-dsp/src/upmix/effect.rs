//! The upmixer as an [`Effect`]: the steering, and all that follows it in the time domain.

use std::f32::consts::FRAC_1_SQRT_2;

use basilar_simd::vectorised;

use super::heights::Heights;
use super::lfe::Lfe;
use super::settings::{LFE_OFF_DB, LONGEST_REAR_DELAY_MS};
use super::steering::Steering;
use super::view::Viewer;
use super::{ALL_SPEAKERS, MAX_SPEAKERS, Misalignment, Role, Settings, View};
use crate::settings::Settings as _;
use crate::signal::{SLICE_LEN, Tap};
use crate::spatial::{DryPath, LiveFrames, both_channels, framing};
use crate::speakers::{CENTRE, LFE, REAR_PAIR};
use crate::stft::{Stft, block_len};
use crate::{Effect, Error, Format, Latency, Ramp, db_to_gain};

/// Shorter than the demixer's, since what the loudspeakers get wrong cancels between them. Frames half as long
/// again cost half as much again and gain little, and with shorter ones low chords leak behind.
const LIVE_FRAMES: LiveFrames = LiveFrames { analysed_seconds: 0.032, played_seconds: 0.005 };
/// Playback raises the LFE channel by this much (ITU-R BS.775).
const LFE_PLAYBACK_DB: f32 = 10.0;

/// Stereo to eight channels in the order of a 7.1 WAV file: L R C LFE Lb Rb Ls Rs. Every other layout has its
/// surrounds in the fifth and sixth, and leaves silent the channels that it lacks. Mono goes to the centre.
///
/// Given a layout with tops, it plays that layout [at ear height](super::Layout::at_ear_height).
pub type Upmixer = Spreader<MAX_SPEAKERS>;

/// Stereo to twelve channels in the order of a 7.1.4 WAV file: those of an [`Upmixer`], then Ltf Rtf Ltb Rtb.
pub type HeightUpmixer = Spreader<ALL_SPEAKERS>;

/// The upmixer with 8 or 12 outputs.
pub struct Spreader<const OUTPUTS: usize> {
    format: Format,
    stft: Stft,
    steering: Steering,
    dry: DryPath,
    heights: Heights,
    lfe: Lfe,
    rear_delays: [Tap; MAX_SPEAKERS - REAR_PAIR],
    gains: [Ramp; OUTPUTS],
    /// 1 while the downmix is auditioned.
    audition: Ramp,
    viewer: Viewer,
}

impl<const OUTPUTS: usize> Effect for Spreader<OUTPUTS> {
    type Settings = Settings;
    type View = View;

    fn new(format: Format, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        const { assert!(OUTPUTS == MAX_SPEAKERS || OUTPUTS == ALL_SPEAKERS) };
        let framing = framing(format, latency, LIVE_FRAMES)?;
        let steering = Steering::new(&framing, latency, settings)?;
        let mut upmixer = Self {
            format,
            dry: DryPath::new(format, framing.latency_samples())?,
            stft: Stft::new(&framing, 2, OUTPUTS),
            heights: Heights::new(format),
            lfe: Lfe::new(format, framing.latency_samples()),
            rear_delays: std::array::from_fn(|_| Tap::new(format, format.samples_in(LONGEST_REAR_DELAY_MS / 1000.0))),
            gains: [Ramp::new(format, 0.0); OUTPUTS],
            audition: Ramp::new(format, 0.0),
            viewer: Viewer::new(&framing, &steering.input.field),
            steering,
        };
        upmixer.set_settings(settings);
        upmixer.reset();
        Ok(upmixer)
    }

    fn output_channels(&self) -> usize {
        OUTPUTS
    }

    fn latency_samples(&self) -> usize {
        self.stft.framing().latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        let mut settings = settings.clamped();
        if OUTPUTS == MAX_SPEAKERS {
            settings.layout = settings.layout.at_ear_height();
        }
        // Mono is fed to both sides, and should come out of the centre as loud as it went in.
        let gain = db_to_gain(settings.output_gain_db) * if self.format.channels() == 1 { FRAC_1_SQRT_2 } else { 1.0 };
        let has_lfe = settings.layout.has(Role::Lfe) && settings.lfe_level_db > LFE_OFF_DB;
        let lfe_gain = if has_lfe { gain * db_to_gain(settings.lfe_level_db - LFE_PLAYBACK_DB) } else { 0.0 };
        for (channel, ramp) in self.gains.iter_mut().enumerate() {
            ramp.glide_to(match channel {
                _ if settings.silences(channel) => 0.0,
                LFE => lfe_gain,
                _ => gain,
            });
        }
        let rear_delay = self.format.samples_in(settings.rear_delay_ms / 1000.0);
        self.rear_delays.iter_mut().for_each(|tap| tap.set_length(rear_delay));
        self.heights.set_settings(&settings);
        self.lfe.set_crossover(settings.lfe_crossover_hz);
        self.audition.glide_to(settings.downmix.into());
        self.steering.settings = settings;
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let input = both_channels(input);
        let Some(output) = output.first_chunk_mut::<OUTPUTS>() else { return };
        for part in self.stft.parts_within_hops(block_len(&input, output), SLICE_LEN) {
            let input = input.map(|channel| &channel[part.clone()]);
            let mut speakers = output.each_mut().map(|channel| &mut channel[part.clone()]);
            self.steering.input.listen(&input, self.steering.settings.voice_amount() > 0.0);
            self.stft.process(&input, &mut speakers, &mut self.steering);
            self.finish(input, &mut speakers);
            // Only between hops, so that the size of the blocks makes no difference.
            if self.stft.is_between_hops() {
                self.lfe.set_input_gains(self.steering.input.aligner.wanted_gains(self.steering.settings.align));
            }
        }
    }

    fn reset(&mut self) {
        self.stft.reset();
        self.steering.reset();
        self.dry.reset();
        self.heights.reset();
        self.lfe.reset();
        self.rear_delays.iter_mut().for_each(Tap::reset);
        self.gains.iter_mut().chain([&mut self.audition]).for_each(Ramp::settle);
        self.viewer.reset();
    }

    fn fill_view(&mut self, view: &mut View) {
        self.viewer.fill(&self.steering, view);
    }
}

impl<const OUTPUTS: usize> Spreader<OUTPUTS> {
    /// What was wrong between the channels for most of the time since the last reset, whether or not Align is on.
    pub fn usual_misalignment(&self) -> Misalignment {
        self.steering.input.aligner.usually_found()
    }

    /// From what the steering wrote to what the loudspeakers play.
    fn finish(&mut self, input: [&[f32]; 2], speakers: &mut [&mut [f32]]) {
        for (side, input) in input.into_iter().enumerate() {
            speakers[side].iter_mut().zip(self.dry.process(side, input)).for_each(|(front, dry)| *front += dry);
        }
        self.heights.process(speakers);
        let mut amounts = [-1.0; SLICE_LEN];
        fold_into_fronts(speakers, &amounts);
        self.lfe.process(input, speakers[LFE]);
        self.rear_delays.iter_mut().zip(&mut speakers[REAR_PAIR..]).for_each(|(tap, speaker)| tap.process(speaker));

        let amounts = &mut amounts[..input[0].len()];
        for (gain, speaker) in self.gains.iter_mut().zip(speakers.iter_mut()) {
            if gain.settled() != Some(1.0) {
                gain.fill(amounts);
                speaker.iter_mut().zip(&*amounts).for_each(|(sample, gain)| *sample *= gain);
            }
        }
        if self.audition.settled() != Some(0.0) {
            self.audition.fill(amounts);
            fold_into_fronts(speakers, amounts);
            for speaker in &mut speakers[CENTRE..] {
                speaker.iter_mut().zip(&*amounts).for_each(|(sample, folded)| *sample *= 1.0 - folded);
            }
        }
        self.viewer.meter(speakers);
    }
}

/// Adds `amounts` of the other loudspeakers' part in the ITU downmix to left and right.
#[vectorised]
fn fold_into_fronts(speakers: &mut [&mut [f32]], amounts: &[f32]) {
    let [left, right, centre, _, pairs @ ..] = speakers else { return };
    let mut sums = [0.0; SLICE_LEN];
    for (side, front) in [left, right].into_iter().enumerate() {
        let sums = &mut sums[..centre.len()];
        sums.copy_from_slice(centre);
        for speaker in pairs[side..].iter().step_by(2) {
            sums.iter_mut().zip(&**speaker).for_each(|(sum, sample)| *sum += sample);
        }
        for ((front, sum), amount) in front.iter_mut().zip(sums).zip(amounts) {
            *front += *sum * (amount * FRAC_1_SQRT_2);
        }
    }
}

#[doc(hidden)]
impl crate::fitting::Fitted for Upmixer {
    fn visit_constants(&mut self, visit: crate::fitting::Visitor<'_>) {
        self.steering.separator.visit_constants(visit);
    }
}
