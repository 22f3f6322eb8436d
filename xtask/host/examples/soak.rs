//! Plays every bundle in a folder in both hosts, and then wanders with it in the VST3 one.
//!
//! Usage: soak BUNDLES_FOLDER [SEEDS]. Run it under valgrind or Wine.

use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use basilar_host::vst3::{self, Library, Performance, RunLoop};

const STEPS: usize = 100;

fn main() -> Result<()> {
    let folder = env::args_os().nth(1).context("name the folder that holds the bundles")?;
    let seeds: u64 = env::args().nth(2).map_or(Ok(1), |text| text.parse()).context("SEEDS is a number")?;
    let mut bundles: Vec<_> = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    bundles.retain(|path| path.extension().is_some_and(|suffix| suffix == "vst3"));
    bundles.sort();
    ensure!(!bundles.is_empty(), "the folder has no bundles");
    for bundle in &bundles {
        let name = bundle.file_stem().and_then(|name| name.to_str()).context("a bundle has no name")?;
        // SAFETY: the user vouches for the bundles.
        let library = unsafe { Library::from_bundle(bundle) }?;
        sounds_alike(&library, &bundle.with_extension("clap"), name)?;
        (0..seeds).try_for_each(|seed| vst3::wander(&library, name, seed, STEPS, |run| run()))?;
        println!("{name}: the same sound in both hosts, and {} random steps", seeds as usize * STEPS);
    }
    println!("soak: {} passed, 0 failed", bundles.len());
    Ok(())
}

fn sounds_alike(library: &Library, clap_bundle: &Path, name: &str) -> Result<()> {
    // SAFETY: the user vouches for the bundles.
    let mut clap = unsafe { basilar_host::Plugin::from_bundle(clap_bundle, name) }?;
    let mut vst3 = vst3::Plugin::new(library, name, RunLoop::Always)?;
    clap.activate(48_000)?;
    vst3.activate(48_000, 512)?;
    let mut random = fastrand::Rng::with_seed(0);
    let channels = clap.buses()?[0].iter().sum();
    let clip: Vec<Vec<f32>> = (0..channels).map(|_| (0..16_000).map(|_| random.f32() - 0.5).collect()).collect();
    let output = vst3.play(&clip, &Performance::default())?;
    ensure!(output[0].iter().any(|sample| sample.abs() > 0.01), "{name} is silent");
    ensure!(output == clap.play(&clip, &[441])?, "{name} sounds different in the two hosts");
    vst3.remove()
}
