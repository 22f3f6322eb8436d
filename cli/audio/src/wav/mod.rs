//! WAV, with its extensible, Broadcast (EBU Tech 3285) and RF64 (EBU Tech 3306) forms.

mod header;
mod reader;
mod writer;

pub(crate) use reader::WavReader;
pub(crate) use writer::WavWriter;

const TAG_INT: u16 = 1;
const TAG_FLOAT: u16 = 3;
const TAG_EXTENSIBLE: u16 = 0xFFFE;
