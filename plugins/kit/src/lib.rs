//! What every Basilar plugin shares. A plugin describes itself as a [`Product`] and draws a [`Page`]; the kit supplies
//! host parameters, state, bypass, latency switching, the hand-off between threads, and the rest of the editor.

pub mod theme;
pub mod widgets;

mod audio;
mod bypass;
mod editor;
mod mailbox;
mod monitor;
mod parameters;
mod plugin;
mod product;
#[cfg(feature = "rig")]
mod rig;
mod state;

pub use editor::{Controls, Library, Page, Scene};
pub use mailbox::Mailbox;
pub use nice_plug;
pub use nice_plug_egui::RepaintNotifier;
pub use parameters::{Parameters, Switch};
pub use plugin::Plugin;
pub use product::{Block, Companion, Link, Modes, Product, layout};
#[cfg(feature = "rig")]
pub use rig::{Edit, Rig};

/// Makes the calling library a VST3 and CLAP plugin. Some hosts open only the first in a library, so it takes one.
#[macro_export]
macro_rules! export {
    ($product:ty) => {
        type Exported = $crate::Plugin<$product>;
        $crate::nice_plug::nice_export_clap!(Exported);
        $crate::nice_plug::nice_export_vst3!(Exported);
    };
}

/// Locks a mutex that the audio thread never touches. Its data stays usable after a panic elsewhere.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
