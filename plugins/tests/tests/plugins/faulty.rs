//! A plugin that panics wherever it is told to. The host must live on, with the audio in time.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use basilar_host::vst3::{self, Performance, Point, RunLoop};
use basilar_kit::nice_plug::prelude::{AudioIOLayout, ClapFeature, Vst3SubCategory};
use basilar_kit::{Block, Companion, Edit, Link, Modes, Page, Product, RepaintNotifier, Rig, Scene, layout};
use basilar_testing::signal;
use egui::{Color32, Ui};
use egui_kittest::kittest::Queryable;
use shared_dsp::settings::{self, Choice, Control, Preset};
use shared_dsp::stft::Delay;
use shared_dsp::{Effect, Error, Format, Latency};

use crate::hosted::{RATE_HZ, library, load};

const LATENCY_SAMPLES: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Fault {
    #[default]
    None,
    Building,
    Processing,
    Resetting,
    Viewing,
    Companion,
    Dropping,
    Drawing,
}

impl Choice for Fault {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::None, "none", "None"),
        (Self::Building, "building", "Building"),
        (Self::Processing, "processing", "Processing"),
        (Self::Resetting, "resetting", "Resetting"),
        (Self::Viewing, "viewing", "Viewing"),
        (Self::Companion, "companion", "Companion"),
        (Self::Dropping, "dropping", "Dropping"),
        (Self::Drawing, "drawing", "Drawing"),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings(Fault);

impl Settings {
    fn panic_if(self, fault: Fault) {
        if self.0 == fault {
            panic_quietly();
        }
    }
}

/// A panic that is not logged, since backtraces would make a passing run look like a failing one.
fn panic_quietly() {
    std::panic::resume_unwind(Box::new("as the test asks"));
}

impl settings::Settings for Settings {
    const EFFECT: &str = "faulty";

    fn controls() -> &'static [Control<Self>] {
        static CONTROLS: LazyLock<[Control<Settings>; 1]> =
            LazyLock::new(|| [Control::choice("fault", "Fault", |settings: &mut Settings| &mut settings.0)]);
        &*CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        Vec::new()
    }
}

/// Delays its input and turns it upside down.
pub(crate) struct Inverter(Settings, Delay);

impl Effect for Inverter {
    type Settings = Settings;
    type View = ();

    fn new(_: Format, _: Latency, settings: &Settings) -> Result<Self, Error> {
        settings.panic_if(Fault::Building);
        Ok(Self(*settings, Delay::new(LATENCY_SAMPLES)))
    }

    fn output_channels(&self) -> usize {
        1
    }

    fn latency_samples(&self) -> usize {
        LATENCY_SAMPLES
    }

    fn set_settings(&mut self, settings: &Settings) {
        self.0 = *settings;
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        output[0].iter_mut().zip(input[0]).for_each(|(output, input)| *output = -input);
        self.0.panic_if(Fault::Processing);
        self.1.process(output[0]);
    }

    fn reset(&mut self) {
        self.0.panic_if(Fault::Resetting);
        self.1.reset();
    }

    fn fill_view(&mut self, _: &mut ()) {
        self.0.panic_if(Fault::Viewing);
    }
}

pub(crate) struct Escort(Settings);

impl Companion<Inverter, Unsaveable> for Escort {
    fn new(_: &Arc<Unsaveable>, _: Format, _: &mut Modes<Inverter>, _: &RepaintNotifier) -> Self {
        Self(Settings::default())
    }

    fn before_block(&mut self, _: &mut Modes<Inverter>, block: &Block<'_>) {
        self.0 = block.parameters.settings();
        self.0.panic_if(Fault::Companion);
    }
}

impl Drop for Escort {
    fn drop(&mut self) {
        self.0.panic_if(Fault::Dropping);
    }
}

#[derive(Default)]
pub(crate) struct Unsaveable;

impl Link for Unsaveable {
    fn save(&self, _: &mut BTreeMap<String, String>) {
        panic_quietly();
    }

    fn load(&self, _: &BTreeMap<String, String>) {
        panic_quietly();
    }
}

#[derive(Default)]
pub(crate) struct FaultyPage;

impl Page for FaultyPage {
    type Settings = Settings;
    type View = ();
    type Link = Unsaveable;

    const ACCENT: Color32 = Color32::RED;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        if scene.settings.0 == Fault::Drawing {
            scene.controls.touch("fault");
        }
        scene.settings.panic_if(Fault::Drawing);
        ui.label("All is well");
    }

    fn deck(&mut self, _: &mut Ui, _: &mut Scene<'_, Self>) {}
}

pub(crate) struct Faulty;

impl Product for Faulty {
    const NAME: &str = "Basilar Faulty";
    const DESCRIPTION: &str = "Panics";
    const CLAP_ID: &str = "basilar.faulty";
    const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::AudioEffect];
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarFaulty...";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx];
    const LAYOUTS: &[AudioIOLayout] = &[layout(1, 1)];

    type Effect = Inverter;
    type Link = Unsaveable;
    type Companion = Escort;
    type Page = FaultyPage;
}

fn noise() -> Vec<Vec<f32>> {
    vec![signal::white_noise(RATE_HZ, 0.1, 0.1, 1)]
}

/// The noise, delayed, and upside down until the sample `dry_from`.
fn expected(dry_from: usize) -> Vec<Vec<f32>> {
    let mut output = noise();
    Delay::new(LATENCY_SAMPLES).process(&mut output[0]);
    output[0].iter_mut().take(dry_from).for_each(|sample| *sample = -*sample);
    output
}

fn normalized(fault: Fault) -> f64 {
    f64::from(fault as u8) / (Fault::OPTIONS.len() - 1) as f64
}

fn sees(rig: &Rig<Faulty>, words: &str) -> bool {
    rig.harness.query_all_by_label_contains(words).next().is_some()
}

#[test]
fn after_a_panic_the_input_passes_in_time_until_the_next_activation() {
    let library = library();
    for fault in [Fault::Processing, Fault::Companion] {
        let mut plugin = vst3::Plugin::new(&library, Faulty::NAME, RunLoop::Always).unwrap();
        plugin.activate(RATE_HZ, 4096).unwrap();
        let point = Point { id: plugin.parameter("Fault").unwrap().id, sample: 1234, value: normalized(fault) };
        let automation = vec![point, Point { sample: 3000, value: 0.0, ..point }];
        let performance = Performance { block_sizes: vec![4096], automation, ..Performance::default() };
        assert!(plugin.play(&noise(), &performance).unwrap() == expected(1234), "{fault:?}");
        assert_eq!(plugin.latency_samples() as usize, LATENCY_SAMPLES);

        plugin.activate(RATE_HZ, 4096).unwrap();
        assert!(plugin.play(&noise(), &Performance::default()).unwrap() == expected(usize::MAX), "{fault:?}");
        plugin.remove().unwrap();
    }
}

#[test]
fn a_clap_host_outlives_a_panic_at_any_stage() {
    for (fault, latency_samples, output) in [
        ("Building", 0, noise()),
        ("Processing", LATENCY_SAMPLES, expected(0)),
        ("Resetting", LATENCY_SAMPLES, expected(0)),
        ("Dropping", LATENCY_SAMPLES, expected(usize::MAX)),
    ] {
        let mut plugin = load("Faulty", &[("Fault", fault)]);
        // A panic allocates.
        plugin.around_process = |run| run();
        plugin.activate(RATE_HZ).unwrap();
        assert_eq!(plugin.latency_samples().unwrap(), latency_samples, "{fault}");
        assert!(plugin.play(&noise(), &[441]).unwrap() == output, "{fault}");
    }
}

#[test]
fn the_controls_are_saved_and_loaded_even_if_the_rest_panics() {
    let state = load("Faulty", &[("Fault", "Viewing")]).save().unwrap();
    let mut plugin = load("Faulty", &[]);
    plugin.load(&state).unwrap();
    assert_eq!(plugin.text("Fault").unwrap(), "Viewing");

    let mut rig = Rig::<Faulty>::new(tempfile::tempdir().unwrap().path());
    rig.saved_field("window").unwrap();
    rig.harness.run_steps(2);
    assert!(sees(&rig, "kept all but its controls from being saved"));
}

#[test]
fn the_editor_says_that_the_effect_has_stopped() {
    let mut rig = Rig::<Faulty>::new(tempfile::tempdir().unwrap().path());
    assert!(sees(&rig, "All is well"));
    rig.automate("fault", f32::from(Fault::Viewing as u8));
    // The first view is due after a 30th of a second.
    assert!(rig.play(&noise(), &[]) == expected(1600));
    assert!(sees(&rig, "The effect has stopped") && !sees(&rig, "All is well"));
}

#[test]
fn a_panic_in_the_editor_ends_its_gesture_spares_the_sound_and_is_over_when_it_reopens() {
    let mut rig = Rig::<Faulty>::new(tempfile::tempdir().unwrap().path());
    rig.automate("fault", f32::from(Fault::Drawing as u8));
    assert_eq!(rig.take_edits(), [Edit::Begin, Edit::Set, Edit::End].map(|edit| edit("fault".to_owned())));
    assert!(rig.play(&noise(), &[]) == expected(usize::MAX));
    assert!(sees(&rig, "The editor has stopped"));

    rig.automate("fault", 0.0);
    rig.close();
    rig.reopen();
    assert!(sees(&rig, "All is well") && !sees(&rig, "The editor has stopped"));
}
