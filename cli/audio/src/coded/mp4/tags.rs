//! A movie's tags: iTunes's list, the keyed list of phones and cameras, and QuickTime's older texts.

use symphonia_metadata::utils::id3v1::get_genre_name;

use super::boxes::{BoxFile, Place, box_in, boxes_in};
use crate::Error;
use crate::chunks::{big_endian, number_at};
use crate::metadata::{Metadata, Picture, key_of_mp4, text_of};

// The kinds of value.
const UTF_8: u64 = 1;
const IMPLIED: u64 = 0;
const INTEGERS: [u64; 2] = [21, 22];
const FLOAT: u64 = 23;

pub(super) fn read(file: &BoxFile, movie: &Place) -> Result<Metadata, Error> {
    let mut metadata = Metadata::default();
    for path in [&[b"udta", b"meta"][..], &[b"meta"]] {
        let Some(mut meta) = file.find(movie, path)? else { continue };
        // ISO's has a version first, and QuickTime's does not.
        if file.start_of(&meta, &[])?.starts_with(&[0; 4]) {
            meta.body.start += 4;
        }
        let keys = file.start_of(&meta, &[b"keys"])?;
        let Some(list) = file.find(&meta, &[b"ilst"])? else { continue };
        for item in file.children(&list)? {
            if metadata.admits(if &item.name == b"covr" { "picture" } else { "tag" }, item.bytes()) {
                add_item(item.name, &file.body(&item)?, &keys, &mut metadata);
            }
        }
    }

    let user_data = file.find(movie, &[b"udta"])?.map(|user_data| file.children(&user_data)).transpose()?;
    let mut texts = Vec::new();
    for item in user_data.unwrap_or_default() {
        if item.name[0] == 0xA9 {
            // After its length and its language.
            let body = file.start_of(&item, &[])?;
            let text = body.get(4..4 + number_at(&body, 0, 2).unwrap_or(0) as usize).map(text_of);
            texts.extend(
                text.filter(|text| metadata.admits("tag", text.len() as u64)).map(|text| (name_of(item.name), text)),
            );
        } else if &item.name == b"chpl" {
            metadata.leave_out("chapters");
        }
    }
    metadata.add_missing_tags(texts);
    Ok(metadata)
}

fn add_item(name: [u8; 4], body: &[u8], keys: &[u8], metadata: &mut Metadata) {
    let keyed =
        (u32::from_be_bytes(name) as usize).checked_sub(1).and_then(|index| boxes_in(keys.get(8..)?).nth(index));
    let key = match (keyed, box_in(body, b"name")) {
        (Some((_, key)), _) => text_of(key).trim_start_matches("com.apple.quicktime.").to_owned(),
        (None, Some(key)) => text_of(key.get(4..).unwrap_or_default()),
        (None, None) => name_of(name),
    };
    for (_, data) in boxes_in(body).filter(|child| &child.0 == b"data") {
        let Some((kind, value)) = number_at(data, 1, 3).zip(data.get(8..)) else { continue };
        let text = match &name {
            b"covr" => {
                match Picture::front_cover(value.to_vec()) {
                    Some(picture) => metadata.add_picture(picture),
                    None => metadata.leave_out("a picture of an unknown kind"),
                }
                continue;
            }
            b"trkn" | b"disk" => match (number_at(value, 2, 2), number_at(value, 4, 2)) {
                (Some(number), Some(total @ 1..)) => Some(format!("{number}/{total}")),
                (number, _) => number.map(|number| number.to_string()),
            },
            b"gnre" => value.last().and_then(|number| get_genre_name(number.checked_sub(1)?)),
            _ if kind == UTF_8 => Some(text_of(value)),
            _ if kind == FLOAT => value.try_into().ok().map(|bytes| f32::from_be_bytes(bytes).to_string()),
            _ if (kind == IMPLIED || INTEGERS.contains(&kind)) && value.len() <= 8 => {
                Some(big_endian(value).to_string())
            }
            _ => None,
        };
        match text {
            Some(text) => metadata.add_tag(&key, &text),
            None if key == "Encoding Params" => {}
            None => metadata.leave_out(format!("the binary tag {key:.40}")),
        }
    }
}

fn name_of(name: [u8; 4]) -> String {
    let name = text_of(if &name == b"gnre" { b"\xA9gen" } else { &name });
    key_of_mp4(&name).trim_start_matches('©').to_owned()
}
