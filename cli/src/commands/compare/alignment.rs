//! The delay between two files, from the first stretch in which they match.

use anyhow::Result;
use shared_dsp::Format;
use shared_dsp::quality::DelayFinder;

use super::source::{BLOCK_FRAMES, Recording, Source};
use crate::console;

/// The longest delay that is found, either way. A stretch is twice as long, and overlaps the last by half.
pub(super) const LONGEST_DELAY_SECONDS: f32 = 10.0;
/// A match in a stretch with less sound than this stands only if no later stretch has one.
const ENOUGH_SOUND_SECONDS: f32 = 3.0;

/// How late the test is at the rate of `format`, or `None` if the files match nowhere.
pub(super) fn find_delay(reference: &Recording, test: &Recording, format: Format) -> Result<Option<i64>> {
    let longest = format.samples_in(LONGEST_DELAY_SECONDS);
    let mut sources = [reference.open(format.sample_rate_hz())?, test.open(format.sample_rate_hz())?];
    let mut excerpts = [Vec::new(), Vec::new()];
    let (mut finder, mut delay) = (DelayFinder::new(format), None);
    let progress = console::progress(&test.path, sources[1].frames());
    loop {
        progress.set_position(sources[1].position());
        for (source, excerpt) in sources.iter_mut().zip(&mut excerpts) {
            fill(excerpt, source, 2 * longest)?;
        }
        let found = finder.find(&excerpts[0], &excerpts[1], longest);
        delay = found.or(delay);
        let is_sure = found.is_some() && excerpts.iter().all(|e| finder.sound_seconds(e) >= ENOUGH_SOUND_SECONDS);
        if is_sure || excerpts.iter().any(|excerpt| excerpt.len() < 2 * longest) {
            return Ok(delay);
        }
        excerpts.iter_mut().for_each(|excerpt| drop(excerpt.drain(..longest)));
    }
}

fn fill(excerpt: &mut Vec<f32>, source: &mut Source<'_>, len: usize) -> Result<()> {
    loop {
        let block = source.read(BLOCK_FRAMES.min(len - excerpt.len()))?;
        if block[0].is_empty() {
            return Ok(());
        }
        DelayFinder::mix_into(excerpt, &block);
    }
}
