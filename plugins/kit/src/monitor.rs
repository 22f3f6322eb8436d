//! What the audio thread tells the editor.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use atomic_float::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use shared_dsp::{Effect, Format, Latency};

use crate::Mailbox;

const VIEW_INTERVAL_SECONDS: f32 = 1.0 / 30.0;
/// The foot of the level meters, -60 dBFS. Anything quieter is no reason to repaint.
pub(crate) const METER_FLOOR: f32 = 0.001;

/// The peak of each channel since the editor last looked.
#[derive(Default)]
pub(crate) struct Peaks {
    pub(crate) channels: AtomicUsize,
    peaks: [AtomicF32; Format::MAX_CHANNELS],
}

impl Peaks {
    /// Returns whether the block would show on a meter.
    pub(crate) fn measure(&self, block: &[impl AsRef<[f32]>]) -> bool {
        let mut shows = false;
        for (channel, held) in block.iter().zip(&self.peaks).take(self.channels.load(Relaxed)) {
            let peak = channel.as_ref().iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
            held.fetch_max(peak, Relaxed);
            shows |= peak > METER_FLOOR;
        }
        shows
    }

    pub(crate) fn take(&self) -> impl Iterator<Item = f32> {
        self.peaks.iter().take(self.channels.load(Relaxed)).map(|peak| peak.swap(0.0, Relaxed))
    }
}

#[derive(Default)]
pub(crate) struct Monitor<V: Default> {
    pub(crate) editor_is_open: AtomicBool,
    pub(crate) repaint: RepaintNotifier,
    pub(crate) view: Mailbox<V>,
    pub(crate) input: Peaks,
    pub(crate) output: Peaks,
    /// Zero until the first activation.
    pub(crate) sample_rate_hz: AtomicU32,
    /// By the position of the mode among the options of Latency. They outlast a deactivation.
    pub(crate) latencies_samples: [AtomicU32; 2],
    /// The effect could not be built, or has panicked since.
    has_failed: AtomicBool,
}

impl<V: Default> Monitor<V> {
    pub(crate) fn set_failed(&self, has_failed: bool) {
        self.has_failed.store(has_failed, Relaxed);
        self.repaint.request_repaint();
    }

    /// Why the plugin is passing its input untouched, if it is.
    pub(crate) fn failure(&self) -> Option<String> {
        self.has_failed.load(Relaxed).then(|| match Format::new(self.sample_rate_hz.load(Relaxed), 1) {
            Err(error) => format!("The audio passes untouched, since {error}."),
            Ok(_) => "The effect has stopped on a fault of its own, and the audio passes untouched and in time. \
                To start it again, switch the plugin off and on in your host."
                .to_owned(),
        })
    }

    pub(crate) fn latency_samples(&self, latency: Latency) -> u32 {
        self.latencies_samples[usize::from(latency == Latency::Live)].load(Relaxed)
    }

    /// The same in both modes, so that it changes only with an activation.
    pub(crate) fn tail_samples(&self) -> u32 {
        2 * self.latency_samples(Latency::Studio).max(self.latency_samples(Latency::Live))
    }

    pub(crate) fn format(&self) -> Option<Format> {
        Format::new(self.sample_rate_hz.load(Relaxed), self.input.channels.load(Relaxed)).ok()
    }
}

/// Sends the effect's view to the editor at the display's pace, and only when it has changed.
pub(crate) struct ViewSender<V> {
    latest: Box<V>,
    sent: Box<V>,
    interval_len: usize,
    samples_since_view: usize,
    meters_moved: bool,
}

impl<V: Clone + Default + PartialEq> ViewSender<V> {
    pub(crate) fn new(format: Format) -> Self {
        Self {
            latest: Box::default(),
            sent: Box::default(),
            interval_len: format.samples_in(VIEW_INTERVAL_SECONDS),
            samples_since_view: 0,
            meters_moved: false,
        }
    }

    pub(crate) fn after_block(
        &mut self,
        effect: &mut impl Effect<View = V>,
        monitor: &Monitor<V>,
        block_len: usize,
        meters_moved: bool,
    ) {
        self.meters_moved |= meters_moved;
        self.samples_since_view += block_len;
        if self.samples_since_view < self.interval_len {
            return;
        }
        self.samples_since_view = 0;
        effect.fill_view(&mut self.latest);
        let view_changed = self.latest != self.sent;
        if view_changed {
            self.sent.clone_from(&self.latest);
            monitor.view.send(|slot| slot.clone_from(&self.latest));
        }
        monitor.repaint.request_repaint_with(std::mem::take(&mut self.meters_moved) || view_changed);
    }
}
