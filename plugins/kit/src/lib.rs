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

#[doc(hidden)]
pub use basilar_shield;
pub use basilar_shield::lock;
pub use editor::{Controls, Library, Page, Scene};
pub use mailbox::Mailbox;
pub use nice_plug;
pub use nice_plug_egui::RepaintNotifier;
pub use parameters::{Parameters, Switch};
pub use plugin::Plugin;
pub use product::{Block, Companion, Link, Modes, Product, layout};
#[cfg(feature = "rig")]
pub use rig::{Edit, Rig};

/// Makes the calling library a VST3 and CLAP plugin. Some hosts open only the first in a library, so a bundle has one.
#[macro_export]
macro_rules! export {
    ($($product:ty),+ $(,)?) => {
        $crate::basilar_shield::export!($($crate::Plugin<$product>),+);
    };
}
