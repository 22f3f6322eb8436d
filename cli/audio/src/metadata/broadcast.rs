use crate::chunks::field;

const DESCRIPTION_BYTES: usize = 256;
const TIME_STAMP_OFFSET: usize = 338;
const VERSION_OFFSET: usize = 346;
const LOUDNESS_OFFSET: usize = 412;
const SHORTEST_BYTES: usize = 602;

/// The description in a Broadcast WAV's `bext` chunk (EBU Tech 3285), by which a DAW puts a take back in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broadcast(pub(crate) Vec<u8>);

impl Broadcast {
    /// A description that holds only a time stamp.
    pub fn at(samples_since_midnight: u64) -> Self {
        let mut body = vec![0; SHORTEST_BYTES];
        body[TIME_STAMP_OFFSET..][..8].copy_from_slice(&samples_since_midnight.to_le_bytes());
        Self(body)
    }

    /// The time of the first sample, in samples since midnight.
    pub fn time_stamp(&self) -> Option<u64> {
        field(&self.0, TIME_STAMP_OFFSET).map(u64::from_le_bytes)
    }

    /// Whether it says more than the time stamp: who recorded what, on which day, or through what.
    pub(super) fn has_description(&self) -> bool {
        let mut texts = self.0.iter().take(TIME_STAMP_OFFSET).chain(self.0.iter().skip(SHORTEST_BYTES));
        texts.any(|&byte| byte != 0)
    }

    /// Takes out the lines such as `sTRK1=Boom`, in which recorders name their tracks.
    pub(super) fn forget_tracks(&mut self) {
        let Some(description) = self.0.get_mut(..DESCRIPTION_BYTES) else { return };
        let names_track = |line: &[u8]| matches!(line, [_, b'T', b'R', b'K', b'0'..=b'9', ..]);
        let lines = description.split_inclusive(|&byte| byte == b'\n').filter(|line| !names_track(line));
        let mut kept: Vec<u8> = lines.flatten().copied().collect();
        kept.resize(DESCRIPTION_BYTES, 0);
        description.copy_from_slice(&kept);
    }

    /// Marks the five loudness figures of version 2 as unmeasured, for audio that has changed.
    pub(super) fn forget_loudness(&mut self) {
        if field(&self.0, VERSION_OFFSET).map(u16::from_le_bytes) >= Some(2)
            && let Some(figures) = self.0.get_mut(LOUDNESS_OFFSET..LOUDNESS_OFFSET + 10)
        {
            figures.copy_from_slice([i16::MAX.to_le_bytes(); 5].as_flattened());
        }
    }
}
