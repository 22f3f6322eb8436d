//! What one instance shares between its threads, and how a project stores it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use nice_plug::prelude::{ParamPtr, Params, PluginState};

use crate::editor::WindowShape;
use crate::monitor::Monitor;
use crate::product::ViewOf;
use crate::{Link, Parameters, Product, lock};

/// Raise this when a stored value changes its meaning, and convert older states in [`sanitize`].
const STATE_VERSION: u32 = 1;
const VERSION_FIELD: &str = "state-version";
const WINDOW_FIELD: &str = "window";

pub(crate) struct Shared<P: Product> {
    pub(crate) parameters: Arc<Parameters>,
    pub(crate) link: Arc<P::Link>,
    pub(crate) monitor: Monitor<ViewOf<P>>,
    pub(crate) window: Mutex<WindowShape>,
}

impl<P: Product> Default for Shared<P> {
    fn default() -> Self {
        Self {
            parameters: Arc::new(Parameters::of::<P>()),
            link: Arc::default(),
            monitor: Monitor::default(),
            window: Mutex::default(),
        }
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
            (WINDOW_FIELD.to_owned(), lock(&self.window).to_field()),
        ]);
        self.link.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(shape) = fields.get(WINDOW_FIELD).and_then(|field| WindowShape::from_field(field)) {
            *lock(&self.window) = shape;
        }
        self.link.load(fields);
    }
}

/// Gives every parameter a valid value: the framework would load any number, and leave a missing one as it was.
pub(crate) fn sanitize<P: Product>(state: &mut PluginState) {
    let parameters = Parameters::of::<P>().0;
    let sanitized = parameters.iter().map(|each| (each.id.clone(), each.sanitized(state.params.get(&each.id))));
    state.params = sanitized.collect();
}
