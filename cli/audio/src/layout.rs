//! Channel layouts that may come in any order: Core Audio's, which CAF, AIFF and MOV use, and ISO's in MP4.

use crate::Speakers;
use crate::chunks::field;

/// What Core Audio calls the bits of a WAV channel mask, from the lowest. Its `Ls` and `Rs` are not among them: they
/// are the back pair, unless the layout has another behind them.
const MASK_NAMES: [&str; 18] = [
    "L", "R", "C", "LFE", "Rls", "Rrs", "Lc", "Rc", "Cs", "Lsd", "Rsd", "Ts", "Vhl", "Vhc", "Vhr", "Ltr", "Ctr", "Rtr",
];

/// Core Audio's layout tags that a WAV mask can express. A mask has no top middle pair, so that becomes the top front.
const TAGS: &[(&[u16], &str)] = &[
    (&[100], "C"),
    (&[101, 102, 103, 105, 106], "L R"),
    (&[108, 132, 185], "L R Ls Rs"),
    (&[109, 118], "L R Ls Rs C"),
    (&[110, 139], "L R Ls Rs C Cs"),
    (&[112], "L R Ls Rs Vhl Vhr Ltr Rtr"),
    (&[113], "L R C"),
    (&[114], "C L R"),
    (&[115], "L R C Cs"),
    (&[116], "C L R Cs"),
    (&[117, 186], "L R C Ls Rs"),
    (&[119], "L C R Ls Rs"),
    (&[120], "C L R Ls Rs"),
    (&[121, 187], "L R C LFE Ls Rs"),
    (&[122], "L R Ls Rs C LFE"),
    (&[123], "L C R Ls Rs LFE"),
    (&[124], "C L R Ls Rs LFE"),
    (&[125], "L R C LFE Ls Rs Cs"),
    (&[126], "L R C LFE Ls Rs Lc Rc"),
    (&[127], "C Lc Rc L R Ls Rs LFE"),
    (&[128], "L R C LFE Ls Rs Rls Rrs"),
    (&[129], "L R Ls Rs C LFE Lc Rc"),
    (&[131], "L R Cs"),
    (&[133], "L R LFE"),
    (&[134], "L R LFE Cs"),
    (&[135], "L R LFE Ls Rs"),
    (&[136], "L R C LFE"),
    (&[137], "L R C LFE Cs"),
    (&[138], "L R Ls Rs LFE"),
    (&[140], "L R Ls Rs C Rls Rrs"),
    (&[141], "C L R Ls Rs Cs"),
    (&[142], "C L R Ls Rs Cs LFE"),
    (&[143], "C L R Ls Rs Rls Rrs"),
    (&[144], "C L R Ls Rs Rls Rrs Cs"),
    (&[148], "L R Ls Rs C Lc Rc"),
    (&[149], "C LFE"),
    (&[150], "L C R"),
    (&[151], "L C R Cs"),
    (&[152], "L C R LFE"),
    (&[153], "L R Cs LFE"),
    (&[154], "L C R Cs LFE"),
    (&[155], "L C R Ls Rs Cs"),
    (&[156], "L C R Ls Rs Rls Rrs"),
    (&[157], "L C R Ls Rs LFE Cs"),
    (&[158], "L C R Ls Rs LFE Ts"),
    (&[159], "L C R Ls Rs LFE Vhc"),
    (&[160], "L C R Ls Rs LFE Rls Rrs"),
    (&[161], "L C R Ls Rs LFE Lc Rc"),
    (&[162], "L C R Ls Rs LFE Lsd Rsd"),
    (&[164], "L C R Ls Rs LFE Vhl Vhr"),
    (&[165], "L C R Ls Rs LFE Cs Ts"),
    (&[166], "L C R Ls Rs LFE Cs Vhc"),
    (&[167], "L C R Ls Rs LFE Ts Vhc"),
    (&[168], "C L R LFE"),
    (&[169], "C L R Cs LFE"),
    (&[170], "Lc Rc L R Ls Rs"),
    (&[171], "C L R Rls Rrs Ts"),
    (&[172], "C Cs L R Rls Rrs"),
    (&[173], "Lc Rc L R Ls Rs LFE"),
    (&[174], "C L R Rls Rrs Ts LFE"),
    (&[175], "C Cs L R Rls Rrs LFE"),
    (&[176], "Lc C Rc L R Ls Rs"),
    (&[177], "Lc C Rc L R Ls Rs LFE"),
    (&[178], "Lc Rc L R Ls Rs Rls Rrs"),
    (&[179], "Lc C Rc L R Ls Cs Rs"),
    (&[180], "Lc Rc L R Ls Rs Rls Rrs LFE"),
    (&[181], "Lc C Rc L R Ls Cs Rs LFE"),
    (&[182], "C L R Ls Rs LFE Cs"),
    (&[183], "C L R Ls Rs Rls Rrs LFE"),
    (&[184], "C L R Ls Rs LFE Vhl Vhr"),
    (&[188], "L R C LFE Cs Ls Rs"),
    (&[189], "L R C LFE Rls Rrs Ls Rs"),
    (&[192], "L R C LFE Ls Rs Rls Rrs Vhl Vhr Ltr Rtr"),
    (&[194], "L R C LFE Ls Rs Vhl Vhr"),
    (&[195], "L R C LFE Ls Rs Vhl Vhr Ltr Rtr"),
    (&[196], "L R C LFE Ls Rs Rls Rrs Vhl Vhr"),
    (&[197], "L R Cs C"),
    (&[198], "L R Ls Rs Cs C"),
    (&[199], "L R Ls Rs Cs C LFE"),
    (&[200], "L C R Ls Cs Rs LFE"),
    (&[201], "L R Ls Rs Rls Rrs C LFE"),
    (&[202], "L R Rls Rrs Ls Rs C LFE Vhl Vhr Ltr Rtr"),
];
/// The tags for channels that feed no loudspeakers: discrete, and unknown.
const UNASSIGNED_TAGS: [u16; 2] = [147, 0xFFFF];

/// The channel configurations of ISO/IEC 23091-3, from 1. An empty one is beyond a WAV mask.
const ISO_LAYOUTS: [&str; 12] = [
    "C",
    "L R",
    "C L R",
    "C L R Cs",
    "C L R Ls Rs",
    "C L R Ls Rs LFE",
    "C Lc Rc L R Ls Rs LFE",
    "",
    "L R Cs",
    "L R Ls Rs",
    "C L R Ls Rs Cs LFE",
    "C L R Ls Rs Rls Rrs LFE",
];
/// The same standard's loudspeaker positions, from 0.
const ISO_POSITIONS: &str = "L R C LFE Ls Rs Lc Rc Rls Rrs Cs Lsd Rsd Lsd Rsd - - Vhl Vhr Vhc Ltr Rtr Ctr Vhl Vhr Ts";

/// The order of Vorbis and Opus, for one to eight channels.
const VORBIS_LAYOUTS: [&str; 8] = [
    "C",
    "L R",
    "L C R",
    "L R Ls Rs",
    "L C R Ls Rs",
    "L C R Ls Rs LFE",
    "L C R Ls Rs Cs LFE",
    "L C R Ls Rs Rls Rrs LFE",
];

/// What a file says of its channels.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Layout {
    /// Nothing, or that they feed no loudspeakers.
    #[default]
    Unstated,
    /// The bit of a WAV mask for each of them, in the file's order.
    Named(Vec<u32>),
    /// Something that a WAV mask cannot say.
    Foreign,
}

impl Layout {
    pub(crate) fn of_mask(mask: u32) -> Self {
        let bits: Vec<u32> = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| mask & bit != 0).collect();
        if bits.is_empty() { Self::Unstated } else { Self::Named(bits) }
    }

    /// From an `AudioChannelLayout`.
    pub(crate) fn of_core_audio(body: &[u8]) -> Self {
        let long = |offset| field(body, offset).map(u32::from_be_bytes);
        match long(0).map(|tag| (tag >> 16) as u16) {
            None => Self::Unstated,
            Some(0) => {
                let labels = (0..long(8).unwrap_or(0) as usize).map_while(|channel| long(12 + 20 * channel));
                Self::of_labels(&labels.collect::<Vec<_>>())
            }
            Some(1) => Self::of_mask(long(4).unwrap_or(0)),
            Some(tag) if UNASSIGNED_TAGS.contains(&tag) => Self::Unstated,
            Some(tag) => Self::of_text(TAGS.iter().find(|known| known.0.contains(&tag)).map(|known| known.1)),
        }
    }

    /// From the body of an MP4's `chnl` box.
    pub(crate) fn of_iso(body: &[u8], channels: usize) -> Self {
        match *body {
            [0, _, _, _, 1, 0, ref positions @ ..] => {
                let name = |&position: &u8| ISO_POSITIONS.split(' ').nth(position.into()).unwrap_or_default();
                Self::of_names(&positions.iter().take(channels).map(name).collect::<Vec<_>>())
            }
            // With no channel left out.
            [0, _, _, _, 1, defined, 0, 0, 0, 0, 0, 0, 0, 0, ..] => {
                Self::of_text(ISO_LAYOUTS.get(usize::from(defined) - 1).copied())
            }
            _ if channels <= 2 => Self::Unstated,
            _ => Self::Foreign,
        }
    }

    pub(crate) fn of_vorbis(channels: usize) -> Self {
        VORBIS_LAYOUTS.get(channels.wrapping_sub(1)).map_or(Self::Unstated, |text| Self::of_text(Some(text)))
    }

    /// The loudspeakers, and for each channel in WAV order the file's channel. A layout of another width is no help.
    pub(crate) fn arrange(&self, channels: usize) -> (Speakers, Vec<usize>) {
        let mut order: Vec<usize> = (0..channels).collect();
        let mask = match self {
            Self::Named(bits) if bits.len() == channels => {
                order.sort_by_key(|&channel| bits[channel]);
                bits.iter().fold(0, |mask, bit| mask | bit)
            }
            _ => 0,
        };
        (Speakers::from_mask(mask, channels), order)
    }

    fn of_labels(labels: &[u32]) -> Self {
        // Unused, discrete, discrete with a number, and unknown.
        if labels.iter().all(|&label| matches!(label, 0 | 400 | 0x1_0000..=0x1_FFFF | u32::MAX)) {
            return Self::Unstated;
        }
        let name = |&label: &u32| match label {
            5 => "Ls",
            6 => "Rs",
            1..=18 => MASK_NAMES[label as usize - 1],
            33 => "Rls",
            34 => "Rrs",
            // Matrixed, mono, binaural and headphones.
            38 | 208 | 301 => "L",
            39 | 209 | 302 => "R",
            42 => "C",
            49 => "Vhl",
            51 => "Vhr",
            52 => "Ltr",
            53 => "Ctr",
            54 => "Rtr",
            _ => "",
        };
        Self::of_names(&labels.iter().map(name).collect::<Vec<_>>())
    }

    /// From Core Audio's names, with spaces between.
    pub(crate) fn of_text(text: Option<&str>) -> Self {
        text.map_or(Self::Foreign, |text| Self::of_names(&text.split(' ').collect::<Vec<_>>()))
    }

    fn of_names(names: &[&str]) -> Self {
        let has_rear = names.contains(&"Rls") || names.contains(&"Cs") && !names.contains(&"Lsd");
        let bit = |&name: &&str| {
            let name = match (name, has_rear) {
                ("Ls", true) => "Lsd",
                ("Rs", true) => "Rsd",
                ("Ls", false) => "Rls",
                ("Rs", false) => "Rrs",
                _ => name,
            };
            MASK_NAMES.iter().position(|known| *known == name).map(|bit| 1u32 << bit)
        };
        let bits = names.iter().map(bit).collect::<Option<Vec<u32>>>();
        let are_distinct =
            |bits: &Vec<u32>| bits.iter().fold(0, |mask, bit| mask | bit).count_ones() as usize == bits.len();
        bits.filter(are_distinct).map_or(Self::Foreign, Self::Named)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_known_layout_names_each_channel_once() {
        let texts = TAGS.iter().map(|tag| tag.1).chain(VORBIS_LAYOUTS).chain(ISO_LAYOUTS);
        for text in texts.filter(|text| !text.is_empty()) {
            assert!(matches!(Layout::of_text(Some(text)), Layout::Named(_)), "{text}");
        }
    }
}
