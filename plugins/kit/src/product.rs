use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use nice_plug::prelude::{AudioIOLayout, ClapFeature, Vst3SubCategory};
use nice_plug_egui::RepaintNotifier;
use shared_dsp::{Effect, Format, Latency};

use crate::{Page, Parameters, Switch};

pub(crate) type SettingsOf<P> = <<P as Product>::Effect as Effect>::Settings;
pub(crate) type ViewOf<P> = <<P as Product>::Effect as Effect>::View;

/// One plugin, as hosts list it. Projects refer to the ids for ever.
pub trait Product: Sized + 'static {
    const NAME: &str;
    const DESCRIPTION: &str;
    const CLAP_ID: &str;
    const CLAP_FEATURES: &[ClapFeature];
    const VST3_CLASS_ID: [u8; 16];
    const VST3_SUBCATEGORIES: &[Vst3SubCategory];
    /// The effect's outputs fill the main bus and then each extra bus. Any that are left over are dropped.
    const LAYOUTS: &[AudioIOLayout];
    /// Whether there is a `Latency` parameter.
    const HAS_LIVE_MODE: bool = true;
    /// Parameters that start an action, and so are no part of the settings or of a preset.
    const SWITCHES: &[Switch] = &[];
    /// The ids of controls that describe the user's routing, which presets must leave alone.
    const KEPT_BY_PRESETS: &[&str] = &[];

    type Effect: Effect;
    type Link: Link;
    type Companion: Companion<Self::Effect, Self::Link>;
    type Page: Page<Settings = SettingsOf<Self>, View = ViewOf<Self>, Link = Self::Link>;

    /// The settings of a new instance.
    fn initial_settings() -> SettingsOf<Self> {
        Default::default()
    }

    /// A lower top for a control, where this plugin's outputs cannot serve its whole range.
    fn highest_value(_control_id: &str) -> Option<f32> {
        None
    }
}

/// A layout with a main input and output and nothing else.
pub const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

/// The channel counts of a layout's main input and main output.
pub(crate) fn main_channels(layout: &AudioIOLayout) -> [usize; 2] {
    [layout.main_input_channels, layout.main_output_channels].map(|count| count.map_or(0, NonZeroU32::get) as usize)
}

/// Whatever a product's editor and audio thread share beyond parameters and the view, such as a noise profile.
pub trait Link: Default + Send + Sync + 'static {
    /// Adds what belongs in the project.
    fn save(&self, _fields: &mut BTreeMap<String, String>) {}

    /// Takes up a project's fields. The plugin may be running.
    fn load(&self, _fields: &BTreeMap<String, String>) {}
}

impl Link for () {}

/// The audio thread's end of a [`Link`]. It lives from activation to deactivation.
pub trait Companion<E, L>: Send + 'static {
    /// Called off the audio thread, with freshly built effects.
    fn new(link: &Arc<L>, format: Format, effects: &mut Modes<E>, repaint: &RepaintNotifier) -> Self;

    /// Called on the audio thread before the effect gets each block.
    fn before_block(&mut self, effects: &mut Modes<E>, block: &Block<'_>);

    /// Called off the audio thread, last of all.
    fn before_deactivation(&mut self, _effects: &mut Modes<E>) {}
}

impl<E> Companion<E, ()> for () {
    fn new(_: &Arc<()>, _: Format, _: &mut Modes<E>, _: &RepaintNotifier) {}

    fn before_block(&mut self, _: &mut Modes<E>, _: &Block<'_>) {}
}

/// What the host has just delivered.
pub struct Block<'a> {
    pub input: &'a [&'a [f32]],
    /// Empty in a layout that has none.
    pub sidechain: &'a [&'a [f32]],
    pub parameters: &'a Parameters,
    pub editor_is_open: bool,
}

/// Something that exists once for each latency mode, so that switching allocates nothing.
pub struct Modes<T> {
    studio: T,
    live: T,
    pub(crate) latency: Latency,
}

impl<T> Modes<T> {
    pub(crate) fn try_new<E>(latency: Latency, mut build: impl FnMut(Latency) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self { studio: build(Latency::Studio)?, live: build(Latency::Live)?, latency })
    }

    /// The mode in use, which may lag the parameter.
    pub fn latency(&self) -> Latency {
        self.latency
    }

    pub fn get(&mut self, latency: Latency) -> &mut T {
        match latency {
            Latency::Studio => &mut self.studio,
            Latency::Live => &mut self.live,
        }
    }

    /// The one in use.
    pub fn current(&mut self) -> &mut T {
        self.get(self.latency)
    }

    pub fn both(&mut self) -> [&mut T; 2] {
        [&mut self.studio, &mut self.live]
    }
}
