//! `cargo xtask demo`: plays a generated scene through each CLAP bundle in a real host, and says what changed.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use basilar_host::Plugin;
use basilar_testing::measure::{error_db, level_db, tone_db};
use basilar_testing::{signal, speech};
use shared_dsp::quality::{Figure, compare_clips, grade_in_words};

use crate::install::Bundles;
use crate::{wav, workspace};

const RATE_HZ: u32 = 48_000;
const SECONDS: f32 = 8.0;
/// Where the quartet sits: chords, bass and drums, the tune, and a high figure.
const PANS: [f32; 4] = [-70.0, -30.0, 0.0, 70.0];

type Audio = Vec<Vec<f32>>;
/// Plays one plugin and returns what changed, in words.
type Act = fn(&Stage, &str) -> Result<String>;

const PROGRAMME: [(&str, Act); 8] = [
    ("Basilar Denoise", denoise),
    ("Basilar Bass", bass),
    ("Basilar Demix", demix),
    ("Basilar Demix Stems", stems),
    ("Basilar Upmix", upmix),
    ("Basilar Upmix 7.1", upmix),
    ("Basilar Upmix 7.1.4", upmix),
    ("Basilar Meter", meter),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    bundles: Bundles,

    /// The folder for the audio before and after [default: target/demo]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let parts = signal::quartet(RATE_HZ, SECONDS);
    let mix = signal::panned(&parts, &PANS);
    let folder = args.output.map_or_else(|| workspace::target().map(|target| target.join("demo")), Ok)?;
    let stage = Stage { bundles: args.bundles.folder()?, folder, parts, mix };
    fs::create_dir_all(&stage.folder)?;
    for (name, act) in PROGRAMME {
        println!("\n{name}\n  {}", act(&stage, name).with_context(|| format!("{name} failed"))?);
    }
    println!("\nAudio before and after: {}\nPlugins: {}", stage.folder.display(), stage.bundles.display());
    Ok(())
}

struct Stage {
    bundles: PathBuf,
    folder: PathBuf,
    parts: [Vec<f32>; 4],
    mix: Audio,
}

impl Stage {
    fn start(&self, name: &str, parameters: &[(&str, &str)]) -> Result<Plugin> {
        // SAFETY: the bundle has just been built from this checkout, or the user vouches for it.
        let mut plugin = unsafe { Plugin::from_bundle(&self.bundles.join(format!("{name}.clap")), name) }?;
        parameters.iter().try_for_each(|(parameter, text)| plugin.set(parameter, text))?;
        plugin.activate(RATE_HZ)?;
        Ok(plugin)
    }

    fn write(&self, name: &str, label: &str, audio: &[Vec<f32>]) -> Result<()> {
        let stem = name.trim_start_matches("Basilar ").to_lowercase().replace(' ', "-");
        let path = self.folder.join(format!("{stem}-{label}.wav"));
        fs::write(&path, wav::encode(RATE_HZ, audio)).with_context(|| format!("cannot write {}", path.display()))
    }

    /// Bounces `before`, and writes it beside the result.
    fn bounce(&self, name: &str, plugin: &mut Plugin, before: &[Vec<f32>]) -> Result<Audio> {
        let after = plugin.bounce(before)?;
        self.write(name, "before", before)?;
        self.write(name, "after", &after)?;
        Ok(after)
    }

    /// Plays a talker over the mix, and returns the talker's level against all else, before and after.
    fn keep_voice(&self, name: &str, parameters: &[(&str, &str)]) -> Result<[f64; 2]> {
        let words = speech::talker(RATE_HZ, SECONDS, 190.0);
        let before = self.mix_with(|_| words.clone());
        let after = self.bounce(&format!("{name} voice"), &mut self.start(name, parameters)?, &before)?;
        Ok([before, after].map(|audio| -error_db(&audio[0], &words)))
    }

    /// Both channels of one player in the mix, end to end.
    fn image_of(&self, part: usize) -> Vec<f32> {
        signal::panned(&self.parts[part..=part], &PANS[part..=part]).concat()
    }

    fn mix_with(&self, addition: impl Fn(u64) -> Vec<f32>) -> Audio {
        self.mix.iter().zip(0..).map(|(channel, seed)| signal::sum(&[channel, &addition(seed)])).collect()
    }
}

fn hiss_and_hum(seed: u64) -> Vec<f32> {
    signal::sum(&[&signal::white_noise(RATE_HZ, SECONDS, 0.012, seed), &signal::sine(RATE_HZ, SECONDS, 120.0, 0.004)])
}

fn denoise(stage: &Stage, name: &str) -> Result<String> {
    let mut plugin = stage.start(name, &[("Reduction", "18 dB"), ("Learn", "On")])?;
    plugin.play(&[hiss_and_hum(10), hiss_and_hum(11)], &[512])?;
    plugin.set("Learn", "Off")?;
    plugin.reset();
    let before = stage.mix_with(hiss_and_hum);
    let after = stage.bounce(name, &mut plugin, &before)?;
    let [from, to] = [before, after].map(|audio| -error_db(&audio.concat(), &stage.mix.concat()));
    let steady = format!("With hiss and hum learned, the signal-to-noise ratio went from {from:.1} to {to:.1} dB.");
    let [from, to] = stage.keep_voice(name, &[("Voice", "On"), ("Reduction", "30 dB")])?;
    Ok(format!("{steady}\n  With Voice, a made-up talker went from {from:+.1} to {to:+.1} dB against a band."))
}

fn bass(stage: &Stage, name: &str) -> Result<String> {
    let after = stage.bounce(name, &mut stage.start(name, &[])?, &stage.mix)?;
    // The first bass note, 55 Hz, once its drum has died away.
    let change_db =
        |hz: f32| tone_db(&after[0][9600..36_000], RATE_HZ, hz) - tone_db(&stage.mix[0][9600..36_000], RATE_HZ, hz);
    let [note, second, third] = [55.0, 110.0, 165.0].map(change_db);
    Ok(format!(
        "For a small speaker, a 55 Hz note changed by {note:+.1} dB, and its next harmonics by {second:+.1} and {third:+.1} dB."
    ))
}

const SOURCES: [(&str, &str); 5] = [
    ("Sources", "4"),
    ("Source 1 Position", "L70"),
    ("Source 2 Position", "L30"),
    ("Source 3 Position", "C"),
    ("Source 4 Position", "R70"),
];

fn demix(stage: &Stage, name: &str) -> Result<String> {
    let mut plugin = stage.start(name, &[&SOURCES[..], &[("Source 3 Solo", "On")]].concat())?;
    let after = stage.bounce(name, &mut plugin, &stage.mix)?;
    let [from, to] = [&stage.mix, &after].map(|audio| -error_db(&audio.concat(), &stage.image_of(2)));
    let placed = format!("Soloing the tune in the centre took it from {from:+.1} to {to:+.1} dB against all else.");
    let [from, to] = stage.keep_voice(name, &[("Voice Solo", "On")])?;
    Ok(format!("{placed}\n  Soloing a made-up talker by its sound took it from {from:+.1} to {to:+.1} dB."))
}

fn stems(stage: &Stage, name: &str) -> Result<String> {
    let outputs = stage.start(name, &SOURCES)?.bounce(&stage.mix)?;
    stage.write(name, "before", &stage.mix)?;
    let mut figures = Vec::new();
    for (part, stem) in outputs[2..].chunks(2).take(PANS.len()).enumerate() {
        stage.write(name, &format!("after-{}", part + 1), stem)?;
        figures.push(format!("{:.1}", -error_db(&stem.concat(), &stage.image_of(part))));
    }
    Ok(format!("The four players came out on outputs of their own, {} dB above their errors.", figures.join(", ")))
}

fn upmix(stage: &Stage, name: &str) -> Result<String> {
    let before = stage.mix_with(|seed| signal::pink_noise(RATE_HZ, SECONDS, 0.02, seed));
    let after = stage.bounce(name, &mut stage.start(name, &[])?, &before)?;
    let rears: Vec<&[f32]> = after[4..].iter().step_by(2).map(Vec::as_slice).collect();
    let folded = signal::scaled(&signal::sum(&[&after[2], &signal::sum(&rears)]), std::f32::consts::FRAC_1_SQRT_2);
    Ok(format!(
        "{} channels, with those around the listener at {:.1} dB against the fronts. The downmix's error is {:.0} dB.",
        after.len(),
        level_db(&after[4..].concat(), &after[..3].concat()),
        error_db(&signal::sum(&[&after[0], &folded]), &before[0]),
    ))
}

/// The plugin's figures are in its editor, so they come from the same meter in the library.
fn meter(stage: &Stage, name: &str) -> Result<String> {
    let test = stage.mix_with(|seed| signal::white_noise(RATE_HZ, SECONDS, 0.0002, seed));
    let after = stage.start(name, &[])?.bounce(&[&test[..], &stage.mix].concat())?;
    stage.write(name, "before", &test)?;
    stage.write(name, "after", &after)?;
    ensure!(after == test, "the audio changed");
    let odg = compare_clips(RATE_HZ, &stage.mix, &after)?.context("the scene is silent")?.value(Figure::Odg);
    Ok(format!(
        "The audio passed untouched. The library's meter grades its faint hiss {odg:.2}: {}.",
        grade_in_words(odg)
    ))
}
