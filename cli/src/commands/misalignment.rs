//! What `demix` and `upmix` say of a skew, an imbalance or an inverted channel.

use shared_dsp::demix::Misalignment;
use shared_dsp::settings::Settings;

use crate::render::Job;

pub(super) fn report<S: Settings>(job: &Job<'_, S>, found: Misalignment, aligns: bool) {
    match (found.is_none(), aligns) {
        (true, false) => {}
        (true, true) => job.note("--align found no lasting skew, imbalance or inverted channel"),
        (false, true) => job.note(format_args!("{found}, which --align corrects")),
        (false, false) => job.warn(format_args!("{found}, so sources will be misplaced: --align corrects that")),
    }
}
