//! The layer between a host and nice-plug 0.4.2. A host talks to this, and this passes on all that the framework does
//! well. Each module opens with the faults that it covers, so that it can go when the framework is mended.
//!
//! One rule lies behind most of the VST3 side. When the framework hears of a change on any thread but the one that
//! made the instance, it posts a task to a worker that all instances share. That worker calls the host from the wrong
//! thread, panics if it meets an open editor, and exits on a task for a dead instance, after which removing the last
//! instance aborts. So the framework is told of no change: automation, state, latency and the editor bypass it.

mod clap;
mod vst3;
mod window;

use std::any::Any;
use std::cell::Cell;
use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::editor::Editor;
use nice_plug::prelude::{AudioIOLayout, ClapPlugin, Params, Vst3Plugin};

pub use crate::clap::{ClapClass, ClapFactory, clap_plugin_entry};
pub use crate::vst3::{Vst3Class, vst3_factory};
pub use crate::window::{WindowHandle, WindowThread, open_window};

/// A plugin that can stand behind the layer. Its `default` must call [`introduce`]. Under VST3 it must leave
/// `set_latency_samples` alone, and its parameters must not be smoothed.
pub trait Shielded: ClapPlugin + Vst3Plugin {
    type Instance: Instance;

    /// The speakers of a bus of two or more channels. VST3, CLAP and WAV files agree on these bits.
    fn speaker_mask(channels: usize) -> u64;
}

/// What the layer needs of one instance, on any thread, and cannot get through the framework.
pub trait Instance: Params {
    type Editor: Editor + Sync + 'static;

    fn editor(self: Arc<Self>) -> Self::Editor;

    /// The pixels a point that the editor should expect of its next window.
    fn expect_scale(&self, scale: f64);

    /// The latency that the parameters call for.
    fn latency_samples(&self) -> u32;

    fn tail_samples(&self) -> u32;

    /// A parameter has a new value. The audio thread calls this too.
    fn parameter_changed(&self);
}

thread_local! {
    static INTRODUCED: Cell<Option<Arc<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

/// Hands a new instance to the layer, since the framework builds the plugin itself and never shows it.
pub fn introduce<I: Instance>(instance: &Arc<I>) {
    INTRODUCED.set(Some(instance.clone()));
}

/// Builds one of the framework's wrappers, and returns it with the instance inside it.
fn build<P: Shielded, W>(wrapper: impl FnOnce() -> W) -> Option<(W, Arc<P::Instance>)> {
    let wrapper = contain(wrapper);
    let instance = INTRODUCED.take()?.downcast().ok()?;
    Some((wrapper?, instance))
}

/// Runs `work`, and returns nothing if it panics. A panic that reached the host would abort it.
///
/// The panic is logged as usual. Whatever `work` was changing may be half changed, and should not be used again.
pub fn contain<R>(work: impl FnOnce() -> R) -> Option<R> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Locks a mutex that the audio thread never waits for. Its data stays usable after a panic elsewhere.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The channel count of each input bus and of each output bus, the main ones first.
fn bus_widths(layout: &AudioIOLayout) -> [Vec<usize>; 2] {
    let widths = |main: Option<NonZeroU32>, others: &[NonZeroU32]| {
        main.iter().chain(others).map(|channels| channels.get() as usize).collect()
    };
    [
        widths(layout.main_input_channels, layout.aux_input_ports),
        widths(layout.main_output_channels, layout.aux_output_ports),
    ]
}

/// Gives the calling library the entry points of VST3 and CLAP, for the given [`Shielded`] plugins.
#[macro_export]
macro_rules! export {
    (@module $enter:ident($($library:ty)?), $exit:ident) => {
        #[unsafe(no_mangle)]
        pub extern "system" fn $enter($(_: $library)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        pub extern "system" fn $exit() -> bool {
            true
        }
    };
    ($($plugin:ty),+ $(,)?) => {
        #[unsafe(no_mangle)]
        #[allow(non_upper_case_globals)]
        pub static clap_entry: $crate::clap_plugin_entry = {
            static CLASSES: &[$crate::ClapClass] = &[$($crate::ClapClass::of::<$plugin>()),+];
            static FACTORY: $crate::ClapFactory = $crate::ClapFactory::new(CLASSES);
            unsafe extern "C" fn get_factory(id: *const ::std::ffi::c_char) -> *const ::std::ffi::c_void {
                // SAFETY: CLAP hosts name a factory with a C string.
                unsafe { FACTORY.get(id) }
            }
            $crate::ClapFactory::entry(get_factory)
        };

        #[unsafe(no_mangle)]
        pub extern "system" fn GetPluginFactory() -> *mut ::std::ffi::c_void {
            $crate::vst3_factory(vec![$($crate::Vst3Class::of::<$plugin>()),+])
        }

        #[cfg(all(unix, not(target_os = "macos")))]
        $crate::export!(@module ModuleEntry(*mut ::std::ffi::c_void), ModuleExit);
        #[cfg(target_os = "macos")]
        $crate::export!(@module bundleEntry(*mut ::std::ffi::c_void), bundleExit);
        #[cfg(windows)]
        $crate::export!(@module InitDll(), ExitDll);
    };
}
