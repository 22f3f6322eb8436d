//! Finds HE-AAC that passes for plain AAC. Its upper octave rides in each packet's last element, and a decoder that
//! skips that gives the lower half of the sound at half the rate.

/// By chance one packet in sixty ends like this, so it takes a run of them.
const TELLING_PACKETS: u32 = 6;
/// The encoder starts at once, so the search need not go on.
const WATCHED_PACKETS: u32 = 32;
const ELEMENT_FILL: u32 = 6;
const ELEMENT_END: u32 = 7;
/// Spectral band replication, without and with a checksum.
const REPLICATION_TYPES: [u32; 2] = [13, 14];

#[derive(Default)]
pub(super) struct Watch {
    seen: u32,
    run: u32,
}

impl Watch {
    /// Takes the next packet, and says whether the stream has now shown itself to be HE-AAC.
    pub(super) fn finds_in(&mut self, packet: &[u8]) -> bool {
        if self.seen < WATCHED_PACKETS {
            self.seen += 1;
            self.run = if ends_in_replication(packet) { self.run + 1 } else { 0 };
        }
        self.run >= TELLING_PACKETS
    }
}

/// Elements have no lengths until they are decoded, so this tries each length that a fill element can have.
fn ends_in_replication(packet: &[u8]) -> bool {
    let bits = |start: usize, count: usize| {
        (start..start + count).fold(0, |bits, bit| bits << 1 | u32::from(packet[bit / 8] >> (7 - bit % 8) & 1))
    };
    let last_byte = packet.iter().rposition(|&byte| byte != 0);
    let after_end = last_byte.map_or(0, |at| 8 * at + 8 - packet[at].trailing_zeros() as usize);
    let Some(end) = after_end.checked_sub(3).filter(|&end| bits(end, 3) == ELEMENT_END) else { return false };
    (1..270).any(|bytes: u32| {
        let (head, head_bits) = match bytes {
            ..15 => (ELEMENT_FILL << 4 | bytes, 7),
            _ => ((ELEMENT_FILL << 4 | 15) << 8 | (bytes - 14), 15),
        };
        end.checked_sub(8 * bytes as usize + head_bits)
            .is_some_and(|at| bits(at, head_bits) == head && REPLICATION_TYPES.contains(&bits(at + head_bits, 4)))
    })
}
