//! An editor and its audio path under a pretend host, for tests and screenshots.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use egui::Vec2;
use egui_kittest::Harness;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, PluginApi, PluginState};
use shared_dsp::Format;

use crate::audio::AudioPath;
use crate::editor::{Contents, Editor, WindowShape};
use crate::product::{SettingsOf, main_channels};
use crate::state::Shared;
use crate::{Parameters, Product, lock};

/// What an editor told the host, with the parameter's id.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    Begin(String),
    Set(String),
    End(String),
}

struct PretendHost {
    parameters: Arc<Parameters>,
    edits: Mutex<Vec<Edit>>,
    is_stopped: AtomicBool,
}

impl PretendHost {
    fn note(&self, edit: fn(String) -> Edit, pointer: ParamPtr) {
        let parameter = self.parameters.0.iter().find(|parameter| parameter.pointer() == pointer);
        lock(&self.edits).push(edit(parameter.expect("one of the plugin's parameters").id.clone()));
    }
}

impl GuiContextInner for PretendHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.note(Edit::Begin, pointer);
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, normalized: f32) {
        self.note(Edit::Set, pointer);
        if !self.is_stopped.load(Relaxed) {
            // SAFETY: `note` has just found the pointer among the parameters that this keeps alive.
            unsafe { pointer._internal_set_normalized_value(normalized) };
        }
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.note(Edit::End, pointer);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("editors never ask for the state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("editors never set the state")
    }

    fn request_restart(&self) {
        unreachable!("only the audio thread asks for a restart")
    }
}

/// One instance of a product, active at 48 kHz in its first layout, with its editor open.
pub struct Rig<P: Product> {
    pub harness: Harness<'static>,
    editor: Arc<Mutex<Editor<P>>>,
    shared: Arc<Shared<P>>,
    audio: AudioPath<P>,
    host: Arc<PretendHost>,
}

impl<P: Product> Rig<P> {
    pub const SAMPLE_RATE_HZ: u32 = 48_000;
    pub const MIN_SIZE: Vec2 = WindowShape::MIN_SIZE;

    /// Opens the editor at its default size, with the user's presets in `preset_folder`.
    pub fn new(preset_folder: &Path) -> Self {
        let shared = Arc::new(Shared::<P>::default());
        let [inputs, outputs] = main_channels(&P::LAYOUTS[0]);
        let format = Format::new(Self::SAMPLE_RATE_HZ, inputs).expect("a supported layout");
        shared.monitor.sample_rate_hz.store(Self::SAMPLE_RATE_HZ, Relaxed);
        let audio = AudioPath::new(&shared, format, outputs).expect("a supported format");
        let parameters = shared.parameters.clone();
        let host = Arc::new(PretendHost { parameters, edits: Mutex::default(), is_stopped: false.into() });
        let editor = Arc::new(Mutex::new(Editor::new(&shared)));
        lock(&editor).presets.library.folder = preset_folder.to_owned();

        let (opened, shown, context) = (editor.clone(), editor.clone(), GuiContext::new(host.clone()));
        let harness = Harness::builder()
            .with_size(WindowShape::default().size)
            .with_step_dt(1.0 / 30.0)
            .with_context_setup(move |egui_context| lock(&opened).open(egui_context, context))
            .build_ui(move |ui| lock(&shown).show(ui));
        Self { harness, editor, shared, audio, host }
    }

    /// Plays a clip, drawing a frame for each 30th of a second, and returns the main output.
    pub fn play(&mut self, input: &[Vec<f32>], sidechain: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let len = input[0].len();
        let mut output = input.to_vec();
        output.resize(main_channels(&P::LAYOUTS[0])[1], vec![0.0; len]);
        let block_len = Self::SAMPLE_RATE_HZ as usize / 30;
        for start in (0..len).step_by(block_len) {
            let block = start..len.min(start + block_len);
            self.audio.process(
                &mut output.iter_mut().map(|channel| &mut channel[block.clone()]).collect::<Vec<_>>(),
                &sidechain.iter().map(|channel| &channel[block.clone()]).collect::<Vec<_>>(),
                self.shared.parameters.latency(),
            );
            self.harness.step();
        }
        output
    }

    /// From now on edits are noted but never reach the plugin, as in a VST3 host that has stopped calling it.
    pub fn stop_transport(&self) {
        self.host.is_stopped.store(true, Relaxed);
    }

    /// Changes a parameter as the host's automation would.
    pub fn automate(&mut self, id: &str, value: f32) {
        let parameter = &self.shared.parameters.0[self.shared.parameters.index_of(id).expect("a parameter")];
        // SAFETY: the parameter is borrowed, and so alive.
        unsafe { parameter.pointer()._internal_set_normalized_value(parameter.normalized(value)) };
        self.harness.step();
    }

    /// The settings that the audio thread sees.
    pub fn settings(&self) -> SettingsOf<P> {
        self.shared.parameters.settings()
    }

    pub fn link(&self) -> &Arc<P::Link> {
        &self.shared.link
    }

    /// What the editor has told the host since the last call.
    pub fn take_edits(&self) -> Vec<Edit> {
        std::mem::take(&mut lock(&self.host.edits))
    }

    /// What a project would store beside the parameters.
    pub fn saved_field(&self, name: &str) -> Option<String> {
        self.shared.serialize_fields().remove(name)
    }

    pub fn close(&self) {
        lock(&self.editor).close();
    }

    /// Opens the editor again after [`close`](Self::close).
    pub fn reopen(&mut self) {
        lock(&self.editor).open(&self.harness.ctx, GuiContext::new(self.host.clone()));
        self.harness.step();
    }

    /// Plays a clip as one block, and returns whether the audio thread then had a new view for the editor.
    pub fn sends_a_view(&mut self, mut clip: Vec<Vec<f32>>) -> bool {
        clip.resize(main_channels(&P::LAYOUTS[0])[1], vec![0.0; clip[0].len()]);
        let mut channels: Vec<_> = clip.iter_mut().map(Vec::as_mut_slice).collect();
        self.audio.process(&mut channels, &[], self.shared.parameters.latency());
        let view = self.shared.monitor.view.receive(|view| view.clone());
        view.map(|view| self.shared.monitor.view.send(|slot| *slot = view)).is_some()
    }
}
