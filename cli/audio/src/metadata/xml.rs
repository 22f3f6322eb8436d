//! Edits the XML in a WAV's `iXML` and `axml` chunks in place, so that all else stays byte for byte.

use std::ops::Range;

/// In iXML itself, in its copy of `bext`, in its ASWG extension, and in the Audio Definition Model.
const LOUDNESS_ELEMENTS: &str = "LOUDNESS BWF_LOUDNESS_VALUE BWF_LOUDNESS_RANGE BWF_MAX_TRUE_PEAK_LEVEL \
    BWF_MAX_MOMENTARY_LOUDNESS BWF_MAX_SHORT_TERM_LOUDNESS loudness loudnessRange maxPeak rmsPower loudnessMetadata";
const CHANNEL_ELEMENTS: &str = "TRACK_LIST channelConfig";

pub(super) fn bring_up_to_date(xml: &mut Vec<u8>, is_same_width: bool, bits: u32) {
    let of_channels = CHANNEL_ELEMENTS.split(' ').filter(|_| !is_same_width);
    for name in LOUDNESS_ELEMENTS.split_whitespace().chain(of_channels) {
        replace_elements(xml, name, "");
    }
    replace_elements(xml, "AUDIO_BIT_DEPTH", &format!("<AUDIO_BIT_DEPTH>{bits}</AUDIO_BIT_DEPTH>"));
}

fn replace_elements(xml: &mut Vec<u8>, name: &str, replacement: &str) {
    let (mut edited, mut rest) = (Vec::new(), &xml[..]);
    while let Some(element) = first_element(rest, name) {
        edited.extend([&rest[..element.start], replacement.as_bytes()].concat());
        rest = &rest[element.end..];
    }
    edited.extend(rest);
    *xml = edited;
}

fn first_element(xml: &[u8], name: &str) -> Option<Range<usize>> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}>"));
    let opens = |text: &[u8]| text.starts_with(opening.as_bytes()) && b"> \t\r\n/".contains(&text[opening.len()]);
    let start = xml.windows(opening.len() + 1).position(opens)?;
    let head_end = start + xml[start..].iter().position(|&byte| byte == b'>')? + 1;
    if xml[..head_end].ends_with(b"/>") {
        return Some(start..head_end);
    }
    let content = xml[head_end..].windows(closing.len()).position(|text| text == closing.as_bytes())?;
    Some(start..head_end + content + closing.len())
}
