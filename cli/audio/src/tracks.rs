//! The audio tracks of a file that may have several.

use std::fmt;
use std::num::NonZeroUsize;

use crate::Error;

/// One audio track, as a user would tell it from the others.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    pub(crate) codec: String,
    pub(crate) channels: usize,
    pub(crate) language: String,
    pub(crate) title: String,
    pub(crate) is_default: bool,
    pub(crate) is_readable: bool,
}

/// A file's audio tracks, and the one being read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tracks {
    /// Empty for a format that has no tracks.
    pub all: Vec<Track>,
    /// An index into `all`.
    pub chosen: usize,
}

impl Tracks {
    /// Takes the track that is wanted, counted from 1. Otherwise it is the one that a player would take, or of several
    /// such the first that we can read.
    pub(crate) fn choose(all: Vec<Track>, wanted: Option<NonZeroUsize>) -> Result<Self, Error> {
        let best = (0..all.len()).min_by_key(|&index| (!all[index].is_default, !all[index].is_readable));
        let chosen =
            wanted.map(|number| number.get() - 1).or(best).filter(|_| !all.is_empty()).ok_or(Error::NoAudio)?;
        if chosen >= all.len() {
            return Err(Error::NoSuchTrack { wanted: chosen + 1, count: all.len() });
        }
        Ok(Self { all, chosen })
    }

    /// The other tracks, with their numbers.
    pub fn others(&self) -> impl Iterator<Item = String> {
        let others = self.all.iter().enumerate().filter(|(index, _)| *index != self.chosen);
        others.map(|(index, track)| format!("{} ({track})", index + 1))
    }

    /// Which track is being read, with its number, if there are others.
    pub fn choice(&self) -> Option<String> {
        (self.all.len() > 1).then(|| format!("audio track {} ({})", self.chosen + 1, self.all[self.chosen]))
    }

    /// Adds the way to the other tracks to the reason why the chosen one cannot be read.
    pub(crate) fn explain(&self, error: Error) -> Error {
        match error {
            Error::Foreign(what) if self.all.len() > 1 => {
                let others = self.others().collect::<Vec<_>>().join(", ");
                Error::Foreign(format!("{what} in track {} (--track takes {others})", self.chosen + 1))
            }
            error => error,
        }
    }
}

impl fmt::Display for Track {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {}", self.codec, channels_in_words(self.channels))?;
        if !["", "und"].contains(&self.language.as_str()) {
            write!(formatter, ", {:.20}", self.language)?;
        }
        if !self.title.is_empty() {
            write!(formatter, ", \"{:.60}\"", self.title)?;
        }
        Ok(())
    }
}

pub(crate) fn channels_in_words(channels: usize) -> String {
    match channels {
        1 => "mono".to_owned(),
        2 => "stereo".to_owned(),
        _ => format!("{channels} channels"),
    }
}
