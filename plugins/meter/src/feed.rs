//! Carries audio from the audio thread to the analysis thread, through a bounded lock-free queue.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use basilar_kit::{Block, Companion, Modes, RepaintNotifier};
use crossbeam::queue::ArrayQueue;
use shared_dsp::Format;

use crate::Analysis;
use crate::tap::{Settings, Signals, Tap};

const CHUNK_LEN: usize = 1024;
/// How far the analysis may fall behind before audio is skipped.
const QUEUE_SECONDS: f32 = 2.0;
/// The audio thread may not wake another, so the analysis thread looks for work this often.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// Both signals over one stretch of time, a `Vec` for each channel.
pub(crate) struct Chunk {
    pub(crate) reference: Vec<Vec<f32>>,
    pub(crate) test: Vec<Vec<f32>>,
    pub(crate) signals: Signals,
}

/// Chunks go round between the two, so that none is made or freed on the audio thread.
struct Queues {
    full: ArrayQueue<Chunk>,
    empty: ArrayQueue<Chunk>,
    is_closed: AtomicBool,
}

pub struct Feed {
    analysis: Arc<Analysis>,
    queues: Arc<Queues>,
    format: Format,
    /// The chunk being filled, and how far.
    filling: Option<(Chunk, usize)>,
    worker: Option<JoinHandle<()>>,
}

impl Companion<Tap, Analysis> for Feed {
    fn new(analysis: &Arc<Analysis>, format: Format, _: &mut Modes<Tap>, repaint: &RepaintNotifier) -> Self {
        let chunks = format.samples_in(QUEUE_SECONDS) / CHUNK_LEN;
        let queues =
            Arc::new(Queues { full: ArrayQueue::new(chunks), empty: ArrayQueue::new(chunks), is_closed: false.into() });
        let silence = || vec![vec![0.0; CHUNK_LEN]; format.channels()];
        while queues.empty.push(Chunk { reference: silence(), test: silence(), signals: Signals::default() }).is_ok() {}

        let (worker_analysis, worker_queues, repaint) = (analysis.clone(), queues.clone(), repaint.clone());
        let work = move || analyse(&worker_analysis, &worker_queues, format, &repaint);
        // With no thread the queue fills up, and the editor says that audio is being skipped.
        let worker = thread::Builder::new().name("Basilar Meter".into()).spawn(work).ok();
        Self { analysis: analysis.clone(), queues, format, filling: None, worker }
    }

    fn before_block(&mut self, _: &mut Modes<Tap>, block: &Block<'_>) {
        let settings: Settings = block.parameters.settings();
        if block.parameters.is_bypassed() || !(block.editor_is_open || settings.measures_while_closed) {
            return;
        }
        let (mut start, block_len) = (0, block.input[0].len());
        while start < block_len {
            let Some((mut chunk, filled)) = self.filling.take().or_else(|| Some((self.queues.empty.pop()?, 0))) else {
                let seconds = (block_len - start) as f32 / self.format.sample_rate_hz() as f32;
                self.analysis.skipped_seconds.fetch_add(seconds, Relaxed);
                return;
            };
            let len = (CHUNK_LEN - filled).min(block_len - start);
            for (targets, sources) in [(&mut chunk.reference, block.sidechain), (&mut chunk.test, block.input)] {
                for (index, target) in targets.iter_mut().enumerate() {
                    match sources.get(index).and_then(|source| source.get(start..start + len)) {
                        Some(source) => target[filled..][..len].copy_from_slice(source),
                        None => target[filled..][..len].fill(0.0),
                    }
                }
            }
            start += len;
            chunk.signals = settings.signals;
            if filled + len < CHUNK_LEN {
                self.filling = Some((chunk, filled + len));
            } else {
                self.analysis.backlog.fetch_add(1, Relaxed);
                // Each queue has room for every chunk.
                let _ = self.queues.full.push(chunk);
            }
        }
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.queues.is_closed.store(true, Release);
        if let Some(worker) = self.worker.take() {
            worker.thread().unpark();
            // A panic in the analysis has been reported already, and must not take the host down.
            let _ = worker.join();
        }
    }
}

/// The analysis thread. It finishes what is queued before it ends.
fn analyse(analysis: &Analysis, queues: &Queues, format: Format, repaint: &RepaintNotifier) {
    loop {
        let is_closed = queues.is_closed.load(Acquire);
        while let Some(chunk) = queues.full.pop() {
            repaint.request_repaint_with(analysis.take_in(format, &chunk, queues.full.is_empty()));
            let _ = queues.empty.push(chunk);
            analysis.backlog.fetch_sub(1, Release);
        }
        if is_closed {
            return;
        }
        thread::park_timeout(POLL_INTERVAL);
    }
}
