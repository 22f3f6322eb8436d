//! What each kind of file calls a tag.

/// The comment that RFC 9639 defines for a channel mask.
pub(crate) const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// The comment in which ffmpeg and others keep a Broadcast WAV's time stamp.
pub(crate) const TIME_STAMP_TAG: &str = "TIME_REFERENCE";

/// A Vorbis comment's name, and then the names in ID3, in WAV's INFO and in MP4. Of several, the first is written.
const NAMES: &[[&str; 4]] = &[
    ["TITLE", "TIT2 TT2", "INAM", "©nam"],
    ["ARTIST", "TPE1 TP1", "IART", "©ART"],
    ["ALBUM", "TALB TAL", "IPRD", "©alb"],
    ["ALBUMARTIST", "TPE2 TP2", "", "aART"],
    ["DATE", "TDRC TYER TYE", "ICRD", "©day"],
    ["ORIGINALDATE", "TDOR TORY TOR", "", ""],
    ["RELEASEDATE", "TDRL", "", ""],
    ["GENRE", "TCON TCO", "IGNR", "©gen"],
    ["TRACKNUMBER", "TRCK TRK", "ITRK IPRT", "trkn"],
    ["DISCNUMBER", "TPOS TPA", "", "disk"],
    ["COMMENT", "COMM COM", "ICMT", "©cmt ©inf"],
    ["DESCRIPTION", "", "", "desc ©des"],
    ["SYNOPSIS", "", "", "ldes"],
    ["LYRICS", "USLT ULT", "", "©lyr"],
    ["COMPOSER", "TCOM TCM", "IMUS", "©wrt ©com"],
    ["LYRICIST", "TEXT TXT", "IWRI", ""],
    ["CONDUCTOR", "TPE3 TP3", "", "©con"],
    ["REMIXER", "TPE4 TP4", "", ""],
    ["AUTHOR", "", "", "©aut"],
    ["ENGINEER", "", "IENG", ""],
    ["COPYRIGHT", "TCOP TCR", "ICOP", "cprt ©cpy"],
    ["LABEL", "TPUB TPB", "", "©pub"],
    ["ISRC", "TSRC TRC", "", ""],
    ["SOURCE", "", "ISRC", ""],
    ["SUBJECT", "", "ISBJ", ""],
    ["KEYWORDS", "", "IKEY", "keyw ©key"],
    ["GROUPING", "TIT1 TT1 GRP1", "", "©grp"],
    ["SUBTITLE", "TIT3 TT3", "", ""],
    ["DISCSUBTITLE", "TSST", "", ""],
    ["WORK", "", "", "©wrk"],
    ["MOVEMENTNAME", "MVNM", "", "©mvn"],
    ["BPM", "TBPM TBP", "", "tmpo"],
    ["INITIALKEY", "TKEY TKE", "", ""],
    ["MOOD", "TMOO", "", ""],
    ["LANGUAGE", "TLAN TLA", "ILNG", ""],
    ["MEDIA", "TMED TMT", "IMED", ""],
    ["COMPILATION", "TCMP TCP", "", "cpil"],
    ["ORIGINALARTIST", "TOPE TOA", "", "©ope"],
    ["ORIGINALALBUM", "TOAL TOT", "", ""],
    ["TITLESORT", "TSOT TST", "", "sonm"],
    ["ARTISTSORT", "TSOP TSP", "", "soar"],
    ["ALBUMSORT", "TSOA TSA", "", "soal"],
    ["ALBUMARTISTSORT", "TSO2 TS2", "", "soaa"],
    ["COMPOSERSORT", "TSOC TSC", "", "soco"],
    ["WEBSITE", "WOAR WAR", "", ""],
    ["LOCATION", "", "", "©xyz"],
    ["MAKE", "", "", "©mak"],
    ["MODEL", "", "", "©mod"],
    ["ENCODEDBY", "TENC TEN", "ITCH", "©enc"],
    ["ENCODER", "TSSE TSS", "ISFT", "©too ©swr"],
    ["DURATION", "TLEN TLE", "", ""],
];

/// What APE, CAF, Matroska, QuickTime and ffmpeg call some of them.
const ALIASES: &[(&str, &[&str])] = &[
    ("ALBUMARTIST", &["ALBUM ARTIST", "ALBUM_ARTIST"]),
    ("COMMENT", &["COMMENTS"]),
    ("DATE", &["YEAR", "DATE_RELEASED", "DATE_RECORDED", "RECORDED DATE", "CREATIONDATE"]),
    ("DISCNUMBER", &["DISC"]),
    ("TRACKNUMBER", &["TRACK", "TRACK NUMBER", "PART_NUMBER"]),
    ("TRACKTOTAL", &["TOTAL_PARTS"]),
];

/// The starts of names of tags about the old file's coding.
const OF_THE_FILE: &str = "ENCODER|ENCODING APPLICATION|MAJOR_BRAND|MINOR_VERSION|COMPATIBLE_BRANDS|HANDLER_NAME|\
    VENDOR_ID|DURATION|APPROXIMATE DURATION|BPS|NUMBER_OF_|_STATISTICS_|ENCODING PARAMS|TFLT|TSIZ|ITUNPGAP|PGAP";
/// The same for levels and checksums of the audio, and for ID3 frames that hold them.
const OF_THE_AUDIO: &str = "REPLAYGAIN_|R128_|MP3GAIN_|ITUNNORM|RVA|EQU2|EQUA|RGAD|DYNAMIC RANGE|ALBUM DYNAMIC RANGE|\
    LOUDNESS|PEAK|ACCURATERIP|CTDB|MD5|MQA|SERATO AUTOGAIN";

#[derive(Clone, Copy)]
pub(super) enum Scheme {
    Id3 = 1,
    Info,
    Mp4,
}

/// The Vorbis name of what a scheme calls `name`. A tag that we do not know keeps its name.
pub(super) fn key_of(scheme: Scheme, name: &str) -> &str {
    let has_name = |names: &&[&str; 4]| names[scheme as usize].split_whitespace().any(|known| known == name);
    NAMES.iter().find(has_name).map_or(name, |names| names[0])
}

pub(crate) fn key_of_mp4(name: &str) -> &str {
    key_of(Scheme::Mp4, name)
}

pub(super) fn name_in(scheme: Scheme, key: &str) -> Option<[u8; 4]> {
    NAMES.iter().find(|names| names[0] == key)?[scheme as usize].as_bytes().first_chunk().copied()
}

/// In capitals, and in the characters that a Vorbis comment's name may have.
pub(super) fn usual_name(key: &str) -> String {
    let allowed = |c: char| if matches!(c, ' '..='}') && c != '=' { c.to_ascii_uppercase() } else { '_' };
    let key: String = key.trim().chars().take(256).map(allowed).collect();
    ALIASES.iter().find(|alias| alias.1.contains(&key.as_str())).map_or(key, |alias| alias.0.to_owned())
}

pub(super) fn describes_file(key: &str) -> bool {
    OF_THE_FILE.split('|').any(|start| key.starts_with(start))
}

pub(super) fn measures_audio(key: &str) -> bool {
    OF_THE_AUDIO.split('|').any(|start| key.starts_with(start))
}
