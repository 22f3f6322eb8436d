use crate::chunks::field;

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

    /// Marks the five loudness figures of version 2 as unmeasured, for audio that has changed.
    pub fn forget_loudness(&mut self) {
        if field(&self.0, VERSION_OFFSET).map(u16::from_le_bytes) >= Some(2)
            && let Some(figures) = self.0.get_mut(LOUDNESS_OFFSET..LOUDNESS_OFFSET + 10)
        {
            figures.copy_from_slice([i16::MAX.to_le_bytes(); 5].as_flattened());
        }
    }
}
