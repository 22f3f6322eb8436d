use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::Error;

thread_local! {
    static IS_CONTAINING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder, and turns its panic into an error. A few damaged files trip Symphonia's assertions, and one such
/// file must not take a whole batch down. Our own parsers stay outside, where the fuzzer sees their panics.
pub(crate) fn contain<T>(decode: impl FnOnce() -> T) -> Result<T, Error> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINING.get() {
                report(panic);
            }
        }));
    });
    let was_containing = IS_CONTAINING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINING.set(was_containing);
    outcome.map_err(|_| Error::damaged("the decoder could not make sense of it"))
}
