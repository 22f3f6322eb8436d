//! Which speakers each bus has.
//!
//! Faults covered: the framework goes by channel counts alone, so it agrees to 7.1 with sides and then reports front
//! centres, and makes up labels for 7.1.4. It also agrees to a sidechain of any width and then reports its own.

use vst3::Steinberg::Vst::{SpeakerArr, SpeakerArrangement, kSpeakerLs, kSpeakerRs, kSpeakerSl, kSpeakerSr};

use crate::{Shielded, bus_widths};

/// The speakers of each input bus and of each output bus.
pub(super) type Arrangement = [Vec<SpeakerArrangement>; 2];

/// A layout's own labels.
pub(super) fn native<P: Shielded>(widths: &[Vec<usize>; 2]) -> Arrangement {
    let speakers = |&width: &usize| if width == 1 { SpeakerArr::kMono } else { P::speaker_mask(width) };
    widths.each_ref().map(|side| side.iter().map(speakers).collect())
}

/// The bus widths of the layout whose main buses are as wide as those offered.
pub(super) fn nearest_layout<P: Shielded>(offered: &Arrangement) -> Option<[Vec<usize>; 2]> {
    let main_widths = offered.each_ref().map(|side| side.first().map(|speakers| speakers.count_ones() as usize));
    let mut layouts = P::AUDIO_IO_LAYOUTS.iter().map(bus_widths);
    layouts.find(|widths| widths.each_ref().map(|side| side.first().copied()) == main_widths)
}

/// Adds the buses that the host left out, as it does for a project that was saved before the plugin had them.
pub(super) fn complete(offered: &mut Arrangement, native: &Arrangement) {
    for (offered, native) in offered.iter_mut().zip(native) {
        offered.extend(native.iter().skip(offered.len()));
    }
}

/// Whether the layout with the labels `native` can be used as `offered`. A bus other than the main one may be empty.
pub(super) fn can_serve(native: &Arrangement, offered: &Arrangement) -> bool {
    native.iter().zip(offered).all(|(native, offered)| {
        let fits = |bus: usize| is_alias(native[bus], offered[bus]) || (bus > 0 && offered[bus] == SpeakerArr::kEmpty);
        native.len() == offered.len() && (0..native.len()).all(fits)
    })
}

/// Whether the channels of `native` are right, in their order, for a bus that the host calls `offered`.
fn is_alias(native: SpeakerArrangement, offered: SpeakerArrangement) -> bool {
    let width = native.count_ones();
    // Hosts that know only channel counts offer the first bits. For eight, those are also the labels of release 0.1.0.
    let unlabelled = (1 << width) - 1;
    let with_sides_for_surrounds = native & !(kSpeakerLs | kSpeakerRs) | kSpeakerSl | kSpeakerSr;
    offered.count_ones() == width && (width <= 2 || [native, unlabelled, with_sides_for_surrounds].contains(&offered))
}
