//! The Detect button: the editor lends a detector to the audio thread, and gets it back full of evidence.

use std::mem::swap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use basilar_kit::{Block, Companion, Link, Mailbox, Modes, RepaintNotifier};
use shared_dsp::demix::{Detection, Detector};
use shared_dsp::{Error, Format};

const LISTEN_SECONDS: f32 = 6.0;
/// Blocks under -80 dBFS do not count, so Detect may be pressed before playback starts.
const SILENT_PEAK: f32 = 1e-4;

struct Job {
    detector: Detector,
    format: Format,
    samples_left: usize,
}

/// Jobs are swapped in and out of the mailboxes' slots, so only the editor ever frees one.
#[derive(Default)]
pub struct DetectLink {
    to_audio: Mailbox<Option<Job>>,
    finished: Mailbox<Option<Job>>,
    progress: AtomicF32,
}

impl Link for DetectLink {}

impl DetectLink {
    pub(crate) fn start(&self, format: Format, aligns: bool) -> Result<(), Error> {
        let mut detector = Detector::new(format)?;
        detector.set_align(aligns);
        let job = Job { detector, format, samples_left: format.samples_in(LISTEN_SECONDS) };
        self.finished.receive(Option::take);
        self.progress.store(0.0, Relaxed);
        self.to_audio.send(|slot| *slot = Some(job));
        Ok(())
    }

    pub(crate) fn cancel(&self) {
        self.to_audio.send(|slot| *slot = None);
    }

    /// From 0 to 1.
    pub(crate) fn progress(&self) -> f32 {
        self.progress.load(Relaxed)
    }

    pub(crate) fn outcome(&self) -> Option<Detection> {
        Some(self.finished.receive(Option::take)??.detector.detection())
    }
}

pub struct Listener {
    link: Arc<DetectLink>,
    format: Format,
    job: Option<Job>,
    repaint: RepaintNotifier,
}

impl<E> Companion<E, DetectLink> for Listener {
    fn new(link: &Arc<DetectLink>, format: Format, _: &mut Modes<E>, repaint: &RepaintNotifier) -> Self {
        Self { link: link.clone(), format, job: None, repaint: repaint.clone() }
    }

    fn before_block(&mut self, _: &mut Modes<E>, block: &Block<'_>) {
        self.link.to_audio.receive(|slot| swap(slot, &mut self.job));
        let Some(job) = self.job.as_mut().filter(|job| job.samples_left > 0 && block.editor_is_open) else { return };
        if job.format != self.format {
            // The host has changed the rate meanwhile: what was heard so far must do.
            job.samples_left = 0;
        } else if block.input.iter().flat_map(|channel| *channel).any(|sample| sample.abs() > SILENT_PEAK) {
            job.detector.listen(block.input);
            job.samples_left = job.samples_left.saturating_sub(block.input[0].len());
        }
        self.link.progress.store(1.0 - job.samples_left as f32 / job.format.samples_in(LISTEN_SECONDS) as f32, Relaxed);
        if job.samples_left == 0 {
            self.link.finished.send(|slot| swap(slot, &mut self.job));
            self.repaint.request_repaint();
        }
    }

    /// Some hosts restart a plugin when playback starts. The job then waits for the next listener.
    fn before_deactivation(&mut self, _: &mut Modes<E>) {
        let newer = self.link.to_audio.receive(Option::take);
        let job = newer.unwrap_or_else(|| self.job.take());
        self.link.to_audio.send(|slot| *slot = job);
    }
}
