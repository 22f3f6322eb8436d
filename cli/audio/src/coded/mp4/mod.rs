//! MP4 and QuickTime (ISO/IEC 14496-12). We read these ourselves because Symphonia mistakes the byte order of
//! uncompressed audio, and knows neither the default track nor when the sound starts.

mod boxes;
mod description;
mod edits;
mod fragments;
mod table;
mod tags;

use std::fs::File;
use std::num::NonZeroUsize;
use std::vec;

use self::boxes::{BoxFile, Place, time_bytes};
use self::edits::Edits;
use self::fragments::Fragments;
use self::table::Table;
use super::codecs::Codec;
use super::extent::Extent;
use super::{Demuxer, MAX_PACKET_BYTES, Next, Opened, Packet};
use crate::chunks::{MAX_CHUNKS, field, number_at, read_at};
use crate::metadata::text_of;
use crate::{Error, Track, Tracks};

const MAX_TRACKS: usize = 256;

/// A packet's place in the file, and its duration.
struct Span {
    offset: u64,
    bytes: u64,
    ticks: u64,
}

/// What any track says of itself.
struct MovieTrack {
    place: Place,
    handler: [u8; 4],
    is_enabled: bool,
    ticks_per_second: u32,
    language: String,
    edits: Edits,
    fragments: Fragments,
}

struct Movie {
    file: BoxFile,
    track: MovieTrack,
    table: Table,
    fragment: vec::IntoIter<Span>,
    /// When the first packet is due, and when the last one ends.
    stored_ticks: (u64, u64),
    ticks: u64,
    /// Packets may be listed over and over, so no more is read than the file holds.
    bytes_left: u64,
    is_cut_off: bool,
    is_pcm: bool,
    late_start_seconds: f64,
    itunes_extent: Option<Extent>,
}

pub(super) fn open(file: File, wanted: Option<NonZeroUsize>) -> Result<Opened, Error> {
    let file = BoxFile { bytes: file.metadata()?.len(), file };
    let movie = find_header(&file)?;
    let mut metadata = tags::read(&file, &movie)?;
    let (movie_header, defaults) = (file.start_of(&movie, &[b"mvhd"])?, file.start_of(&movie, &[b"mvex"])?);
    let (mut sound, mut picture_seconds) = (Vec::new(), f64::INFINITY);
    for place in file.children(&movie)?.into_iter().filter(|child| &child.name == b"trak").take(MAX_TRACKS) {
        let track = MovieTrack::read(&file, place, ticks_per_second(&movie_header), &defaults)?;
        match &track.handler {
            b"soun" => sound.push(track),
            // The first stands for them all.
            b"vide" if picture_seconds.is_infinite() => {
                let first = track.fragments.clone().next(&file)?.and_then(|fragment| fragment.start_ticks);
                let has_table = number_at(&file.start_of(&track.place, &tables(b"stsz"))?, 8, 4) > Some(0);
                picture_seconds = track.edits.start_seconds(track.seconds(first.filter(|_| !has_table).unwrap_or(0)));
            }
            b"tmcd" => metadata.leave_out("the timecode"),
            b"text" => metadata.leave_out("chapters"),
            _ => {}
        }
    }

    let (described, mut codecs): (Vec<_>, Vec<_>) =
        sound.iter().map(|track| track.describe(&file)).collect::<Result<_, _>>()?;
    let tracks = Tracks::choose(described, wanted)?;
    let (track, mut codec) = (sound.swap_remove(tracks.chosen), codecs.swap_remove(tracks.chosen));
    if let (Codec::Opus(head), false) = (&mut codec, track.edits.is_empty()) {
        // The edit drops it.
        head.pre_skip_frames = 0;
    }
    let itunes_extent =
        Extent::of_itunes(&mut metadata).filter(|_| track.edits.is_plain() && picture_seconds.is_infinite());
    let frame_bytes = if let Codec::Pcm(pcm) = &codec { Some(pcm.frame_bytes() as u64) } else { None };
    let mut movie = Movie::new(file, track, frame_bytes)?;
    movie.itunes_extent = itunes_extent;
    movie.late_start_seconds = movie.track.edits.start_seconds(movie.track.seconds(movie.ticks)) - picture_seconds;
    Ok(Opened { demuxer: Box::new(movie), codec, tracks, metadata, container: None })
}

fn find_header(file: &BoxFile) -> Result<Place, Error> {
    let mut position = 0;
    for _ in 0..MAX_CHUNKS {
        match file.at(position, file.bytes)? {
            Some(place) if &place.name == b"moov" && place.body.end <= file.bytes => return Ok(place),
            // Pictures have this in its place.
            Some(place) if &place.name == b"meta" => return Err(Error::NoAudio),
            Some(place) => position = place.body.end,
            None => break,
        }
    }
    Err(Error::damaged("it is cut off before the end of its header or index"))
}

/// From the header of the movie or of a track's media.
fn ticks_per_second(header: &[u8]) -> u32 {
    number_at(header, 4 + 2 * time_bytes(header), 4).unwrap_or(0).max(1) as u32
}

/// The path from a track to one of its tables.
fn tables(name: &[u8; 4]) -> [&[u8; 4]; 4] {
    [b"mdia", b"minf", b"stbl", name]
}

impl MovieTrack {
    fn read(file: &BoxFile, place: Place, movie_ticks_per_second: u32, defaults: &[u8]) -> Result<Self, Error> {
        let (header, media) = (file.start_of(&place, &[b"tkhd"])?, file.start_of(&place, &[b"mdia", b"mdhd"])?);
        let ticks_per_second = ticks_per_second(&media);
        let [movie_tick, track_tick] = [movie_ticks_per_second, ticks_per_second].map(|ticks| 1.0 / f64::from(ticks));
        // Three letters of five bits. Smaller numbers are QuickTime's own codes.
        let language = number_at(&media, 8 + 3 * time_bytes(&media), 2).filter(|code| (0x400..0x7FFF).contains(code));
        let letters = |code: u64| [10, 5, 0].map(|shift| char::from(0x60 + (code >> shift & 31) as u8));
        Ok(Self {
            handler: field(&file.start_of(&place, &[b"mdia", b"hdlr"])?, 8).unwrap_or_default(),
            is_enabled: header.get(3).is_some_and(|flags| flags & 1 != 0),
            ticks_per_second,
            language: language.into_iter().flat_map(letters).collect(),
            edits: Edits::parse(&file.start_of(&place, &[b"edts", b"elst"])?, movie_tick, track_tick),
            fragments: Fragments::new(
                defaults.to_vec(),
                number_at(&header, 4 + 2 * time_bytes(&header), 4).unwrap_or(0),
            ),
            place,
        })
    }

    fn describe(&self, file: &BoxFile) -> Result<(Track, Codec), Error> {
        let (mut codec, channels) =
            description::parse(&file.start_of(&self.place, &tables(b"stsd"))?, self.ticks_per_second);
        // The first reference's flag says that the data is in this file.
        if file
            .start_of(&self.place, &[b"mdia", b"minf", b"dinf", b"dref"])?
            .get(19)
            .is_some_and(|flags| flags & 1 == 0)
        {
            codec = Codec::Foreign("a reference to another file's".to_owned());
        }
        let track = Track {
            codec: codec.name(),
            channels,
            language: self.language.clone(),
            title: text_of(&file.start_of(&self.place, &[b"udta", b"name"])?),
            is_default: self.is_enabled,
            is_readable: codec.is_readable(channels),
        };
        Ok((track, codec))
    }

    fn seconds(&self, ticks: u64) -> f64 {
        ticks as f64 / f64::from(self.ticks_per_second)
    }
}

impl Movie {
    /// Goes through the fragments once, to learn the track's length.
    fn new(file: BoxFile, track: MovieTrack, frame_bytes: Option<u64>) -> Result<Self, Error> {
        let tables = file.find(&track.place, &[b"mdia", b"minf", b"stbl"])?;
        let table = Table::read(&file, &tables.ok_or_else(|| Error::damaged("its audio has no index"))?, frame_bytes)?;
        let (mut start, mut end) = ((!table.is_used_up()).then_some(0), table.total_ticks());
        let (mut fragments, mut packets) = (track.fragments.clone(), 0);
        while let Some(fragment) = fragments.next(&file)? {
            end = end.max(fragment.start_ticks.unwrap_or(0));
            start.get_or_insert(end);
            end = fragment.spans.iter().map(|span| span.ticks).fold(end, u64::saturating_add);
            packets += fragment.spans.len() as u64;
            if packets > file.bytes {
                return Err(Error::damaged("it lists more packets than it has bytes"));
            }
        }
        let start = start.unwrap_or(0);
        Ok(Self {
            bytes_left: file.bytes,
            file,
            track,
            table,
            fragment: Vec::new().into_iter(),
            stored_ticks: (start, end),
            ticks: start,
            is_cut_off: false,
            is_pcm: frame_bytes.is_some(),
            late_start_seconds: 0.0,
            itunes_extent: None,
        })
    }

    fn next_span(&mut self) -> Result<Option<Span>, Error> {
        if let Some(span) = self.table.next().or_else(|| self.fragment.next()) {
            return Ok(Some(span));
        }
        let Some(fragment) = self.track.fragments.next(&self.file)? else { return Ok(None) };
        self.ticks = self.ticks.max(fragment.start_ticks.unwrap_or(0));
        self.fragment = if self.is_pcm { joined(fragment.spans) } else { fragment.spans }.into_iter();
        Ok(self.fragment.next())
    }
}

/// Uncompressed frames that follow each other, in fewer and larger packets.
fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.dedup_by(|next, span| {
        let follows = span.offset + span.bytes == next.offset && span.bytes < 1 << 16;
        if follows {
            (span.bytes, span.ticks) = (span.bytes + next.bytes, span.ticks + next.ticks);
        }
        follows
    });
    spans
}

impl Demuxer for Movie {
    fn next(&mut self) -> Result<Next, Error> {
        if self.is_cut_off {
            return Ok(Next::CutOff);
        }
        let Some(span) = self.next_span()? else {
            return Ok(if self.table.is_used_up() { Next::End } else { Next::CutOff });
        };
        if span.bytes > MAX_PACKET_BYTES {
            return Err(Error::oversized("audio packet", span.bytes));
        }
        let data = read_at(&self.file.file, span.offset, span.bytes)?;
        self.is_cut_off = (data.len() as u64) < span.bytes;
        if self.is_cut_off && !self.is_pcm {
            return Ok(Next::CutOff);
        }
        let bytes_left = self.bytes_left.checked_sub(data.len().max(1) as u64);
        self.bytes_left = bytes_left.ok_or_else(|| Error::damaged("it lists more packets than it has bytes"))?;
        let seconds = Some(self.track.seconds(self.ticks - self.stored_ticks.0));
        self.ticks = self.ticks.saturating_add(span.ticks);
        Ok(Next::Packet(Packet { data, seconds, ..Packet::default() }))
    }

    fn extent(&self, sample_rate_hz: u32) -> Result<Extent, Error> {
        let stored_seconds = (self.track.seconds(self.stored_ticks.0), self.track.seconds(self.stored_ticks.1));
        let mut extent =
            self.itunes_extent.clone().map_or_else(|| self.track.edits.extent(stored_seconds, sample_rate_hz), Ok)?;
        // Phones round their durations up. Whether a movie is whole shows in its packets.
        extent.is_length_exact = false;
        extent.starting_late(self.late_start_seconds, sample_rate_hz)
    }
}
