//! Settings, and the one description of their controls from which host parameters, command-line flags, tooltips and
//! preset files all derive.

mod control;
mod preset;
mod text;
mod unit;

use std::fmt::Debug;

pub use control::{Choice, Control, Kind, Scale};
pub use preset::{Preset, PresetError};
pub(crate) use text::decode_text;
pub use unit::Unit;

/// A plain struct of what the user chose, in the user's units.
pub trait Settings: Copy + Debug + Default + PartialEq + Send + Sync + 'static {
    /// The effect's name in commands and preset files, such as `denoise`.
    const EFFECT: &str;

    /// One entry for each control, in order of use. Only the first call may allocate.
    fn controls() -> &'static [Control<Self>];

    /// The presets that ship with the effect.
    fn factory_presets() -> Vec<Preset<Self>>;

    /// The control with the given id.
    fn control(id: &str) -> Option<&'static Control<Self>> {
        Self::controls().iter().find(|control| control.id() == id)
    }

    /// These settings with every value brought into its range, and the default in place of NaN.
    fn clamped(&self) -> Self {
        let mut clamped = *self;
        for control in Self::controls() {
            control.set(&mut clamped, control.get(self));
        }
        clamped
    }
}
