//! The demixer as an [`Effect`], with and without an output for each source.

use arrayvec::ArrayVec;

use super::remix::Remix;
use super::view::Viewer;
use super::{MAX_SOURCES, Misalignment, Settings, View};
use crate::settings::Settings as _;
use crate::signal::SLICE_LEN;
use crate::spatial::{DryPath, LiveFrames, both_channels, framing};
use crate::stft::{Stft, block_len};
use crate::{Effect, Error, Format, Latency};

/// Each halving of what is played costs about 0.6 dB of separation. So little of the future cannot realise a finer
/// filter than these frames give.
const LIVE_FRAMES: LiveFrames = LiveFrames { analysed_seconds: 0.048, played_seconds: 0.012 };
const MOST_OUTPUTS: usize = 2 * (MAX_SOURCES + 2);

/// Stereo to stereo: the remix. With nothing changed it is the input, bit for bit. Mono counts as two equal channels.
pub type Demixer = Splitter<0>;

/// Stereo to 14 channels: the remix, then a pair for each of the six sources after its gain, mute, solo and move.
/// The pairs of unused sources are silent.
pub type StemSplitter = Splitter<MAX_SOURCES>;

/// Stereo to 16 channels: those of a [`StemSplitter`], then the voice after its gain, mute and solo, if it is in use.
pub type VoiceSplitter = Splitter<{ MAX_SOURCES + 1 }>;

/// The remix, followed by a stereo pair for each of the first `STEMS` sources. A seventh is the voice.
pub struct Splitter<const STEMS: usize> {
    stft: Stft,
    remix: Remix,
    dry: DryPath,
    viewer: Viewer,
}

impl<const STEMS: usize> Effect for Splitter<STEMS> {
    type Settings = Settings;
    type View = View;

    fn new(format: Format, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        let framing = framing(format, latency, LIVE_FRAMES)?;
        let remix = Remix::new(&framing, latency, &settings.clamped())?;
        Ok(Self {
            dry: DryPath::new(format, framing.latency_samples())?,
            stft: Stft::new(&framing, 2, 2 + 2 * STEMS),
            viewer: Viewer::new(&framing, &remix.input.field),
            remix,
        })
    }

    fn output_channels(&self) -> usize {
        2 + 2 * STEMS
    }

    fn latency_samples(&self) -> usize {
        self.stft.framing().latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        self.remix.settings = settings.clamped();
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let input = both_channels(input);
        for part in self.stft.parts_within_hops(block_len(&input, output), usize::MAX) {
            let input = input.map(|channel| &channel[part.clone()]);
            let mut output: ArrayVec<_, MOST_OUTPUTS> =
                output.iter_mut().take(MOST_OUTPUTS).map(|channel| &mut channel[part.clone()]).collect();
            self.remix.input.listen(&input, self.remix.settings.voice.is_in_use());
            self.stft.process(&input, &mut output, &mut self.remix);
        }
        for (channel, (input, output)) in input.iter().zip(output).enumerate() {
            for (input, changes) in input.chunks(SLICE_LEN).zip(output.chunks_mut(SLICE_LEN)) {
                changes.iter_mut().zip(self.dry.process(channel, input)).for_each(|(change, dry)| *change += dry);
            }
        }
    }

    fn reset(&mut self) {
        self.stft.reset();
        self.remix.reset();
        self.dry.reset();
        self.viewer.reset();
    }

    fn fill_view(&mut self, view: &mut View) {
        self.viewer.fill(&self.remix.input, &self.remix.extractor, view);
        view.misalignment = self.remix.input.aligner.found();
    }
}

impl<const STEMS: usize> Splitter<STEMS> {
    /// What was wrong between the channels for most of the time since the last reset, whether or not Align is on.
    pub fn usual_misalignment(&self) -> Misalignment {
        self.remix.input.aligner.usually_found()
    }
}

#[doc(hidden)]
impl<const STEMS: usize> crate::fitting::Fitted for Splitter<STEMS> {
    fn visit_constants(&mut self, visit: crate::fitting::Visitor<'_>) {
        self.remix.extractor.separator.visit_constants(visit);
    }
}
