//! What one instance shares between its threads, and how a project stores it.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use basilar_shield::{Instance, contain};
use nice_plug::prelude::{ParamPtr, Params, PluginState};

use crate::editor::{Window, WindowShape, WindowState};
use crate::monitor::Monitor;
use crate::product::ViewOf;
use crate::{Link, Parameters, Product, lock};

/// Raise this when a stored value changes its meaning, and convert older states in [`sanitize`].
const STATE_VERSION: u32 = 1;
const VERSION_FIELD: &str = "state-version";
const WINDOW_FIELD: &str = "window";

pub struct Shared<P: Product> {
    pub(crate) parameters: Arc<Parameters>,
    pub(crate) link: Arc<P::Link>,
    pub(crate) monitor: Monitor<ViewOf<P>>,
    pub(crate) window: Arc<WindowState>,
    /// Why the last save or load of the project was not whole, until the editor has said so.
    pub(crate) complaint: Mutex<Option<&'static str>>,
}

impl<P: Product> Default for Shared<P> {
    fn default() -> Self {
        Self {
            parameters: Arc::new(Parameters::of::<P>()),
            link: Arc::default(),
            monitor: Monitor::default(),
            window: Arc::default(),
            complaint: Mutex::default(),
        }
    }
}

impl<P: Product> Instance for Shared<P> {
    type Editor = Window;

    fn editor(self: Arc<Self>) -> Window {
        Window::new(&self)
    }

    fn expect_scale(&self, scale: f64) {
        self.window.system_scale.store(scale as f32, Relaxed);
    }

    fn latency_samples(&self) -> u32 {
        self.monitor.latency_samples(self.parameters.latency())
    }

    fn tail_samples(&self) -> u32 {
        self.monitor.tail_samples()
    }

    fn parameter_changed(&self) {
        self.monitor.repaint.request_repaint();
    }
}

// SAFETY: the pointers lead into a boxed slice that this owns and never changes, so they live as long as it does.
unsafe impl<P: Product> Params for Shared<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.parameters.0.iter().map(|parameter| (parameter.id.clone(), parameter.pointer(), String::new())).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = BTreeMap::from([
            (VERSION_FIELD.to_owned(), STATE_VERSION.to_string()),
            (WINDOW_FIELD.to_owned(), lock(&self.window.shape).to_field()),
        ]);
        if contain(|| self.link.save(&mut fields)).is_none() {
            *lock(&self.complaint) = Some("A fault in the plugin kept all but its controls from being saved.");
        }
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(shape) = fields.get(WINDOW_FIELD).and_then(|field| WindowShape::from_field(field)) {
            *lock(&self.window.shape) = shape;
        }
        if contain(|| self.link.load(fields)).is_none() {
            *lock(&self.complaint) = Some("A fault in the plugin kept all but its controls from being loaded.");
        }
    }
}

/// Gives every parameter a valid value: the framework would load any number, and leave a missing one as it was.
pub(crate) fn sanitize<P: Product>(state: &mut PluginState) {
    let parameters = Parameters::of::<P>().0;
    let sanitized = parameters.iter().map(|each| (each.id.clone(), each.sanitized(state.params.get(&each.id))));
    state.params = sanitized.collect();
}
