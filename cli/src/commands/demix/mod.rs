//! `basilar demix`.

mod report;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use report::Stem;
use shared_dsp::Effect;
use shared_dsp::demix::{
    Detection, Detector, Diagnosis, MAX_SOURCES, Method, Misalignment, Place, Settings, Splitter, index_to_pan,
};

use super::misalignment;
use crate::console;
use crate::render::{Job, Part, Render, parse_control};

/// With the sources given, this much of the sound is enough to tell whether there is anything to separate.
const CHECK_SECONDS: f32 = 5.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where the sources are, such as L30,C,R60. Without any positions, a preset or --voice, they are found
    #[arg(long, value_name = "PAN,...", value_delimiter = ',', value_parser = parse_pan, allow_hyphen_values = true)]
    pan: Vec<f32>,

    /// The same as the paper's panning indices, from 1 (hard left) to 0 (hard right)
    #[arg(long, value_name = "INDEX,...", value_delimiter = ',', value_parser = parse_index, conflicts_with = "pan")]
    pan_index: Vec<f32>,

    /// For spaced microphones: how many ms later each source reaches the right channel, such as 0.3,-0.25
    #[arg(long, value_name = "MS,...", value_delimiter = ',', value_parser = parse_delay, allow_hyphen_values = true)]
    delay: Vec<f32>,

    /// Find the sources, even though a preset or flags place them
    #[arg(long, conflicts_with_all = ["pan", "pan_index", "delay"])]
    detect: bool,

    /// Print the files and positions as JSON, one line for each input
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    render: Render<Settings>,
}

pub(crate) fn run(mut args: Args) -> Result<()> {
    let places = args.given_places()?;
    let flags: Vec<String> = args.render.given_flags().map(str::to_owned).collect();
    let was_given = |name: &str| flags.iter().any(|flag| flag == name);
    let are_placed = !places.is_empty()
        || was_given("preset")
        || flags.iter().any(|flag| flag.ends_with("-position") || flag.ends_with("-delay"));
    if !args.delay.is_empty() && !args.render.settings.method.uses_delay() {
        args.render.remark("--delay has no effect with this --method");
    }
    let settings = &mut args.render.settings;
    let most_sources = if was_given("sources") { settings.source_count } else { MAX_SOURCES };
    settings.place_sources(&places);
    for (number, source) in (1..).zip(&mut settings.sources) {
        source.moved |= was_given(&format!("source-{number}-new-pan")) && !was_given(&format!("source-{number}-move"));
    }
    let is_named = |number: &usize| flags.iter().any(|flag| flag.starts_with(&format!("source-{number}-")));
    let wants_sources = args.detect
        || flags.iter().any(|flag| flag.starts_with("source"))
        || settings.active_sources() != Settings::default().active_sources()
        || !places.is_empty();
    if settings.voice.is_in_use() && !wants_sources {
        if was_given("method") {
            args.render.remark("--method has no effect on the voice and the backing");
        }
        let settings = &mut args.render.settings;
        (settings.source_count, settings.method) = (1, Method::Wiener);
        return args.render.each_file_in_parts(|job| part_voice(job, &args.render.settings, args.json));
    }
    let plan = Plan {
        sources_to_find: (args.detect || !are_placed).then_some(most_sources),
        last_source_named: (1..=MAX_SOURCES).rfind(is_named).unwrap_or(0),
        json: args.json,
    };
    args.render.each_file_in_parts(|job| demix(job, args.render.settings, &plan))
}

/// What the flags ask for beyond the settings.
struct Plan {
    /// At most this many, unless the sources are placed by hand.
    sources_to_find: Option<usize>,
    last_source_named: usize,
    json: bool,
}

impl Args {
    fn given_places(&self) -> Result<Vec<Place>> {
        let pans = self.pan.iter().copied().chain(self.pan_index.iter().copied().map(index_to_pan));
        let mut places: Vec<Place> = pans.map(Place::panned).collect();
        if places.is_empty() {
            places.resize(self.delay.len(), Place::panned(0.0));
        }
        ensure!(places.len() <= MAX_SOURCES, "{} sources were given, but the most is {MAX_SOURCES}", places.len());
        ensure!(
            self.delay.is_empty() || self.delay.len() == places.len(),
            "--delay needs one value for each of the {} sources, but has {}",
            places.len(),
            self.delay.len()
        );
        for (index, (place, source)) in places.iter_mut().zip(&self.render.settings.sources).enumerate() {
            place.delay_ms = self.delay.get(index).copied().unwrap_or(source.delay_ms);
        }
        Ok(places)
    }
}

fn part_voice(job: Job<'_, Settings>, settings: &Settings, json: bool) -> Result<()> {
    let found = write(&job, settings, vec![Stem::Voice, Stem::Backing], json)?;
    misalignment::report(&job, found, settings.align);
    Ok(())
}

fn demix(job: Job<'_, Settings>, mut settings: Settings, plan: &Plan) -> Result<()> {
    ensure!(
        job.format().channels() != 1,
        "it is mono, and sources are told apart by how two channels differ: only --voice works on mono"
    );
    let mut detector = Detector::new(job.format())?;
    detector.set_align(settings.align);
    let frames = if plan.sources_to_find.is_some() { u64::MAX } else { job.format().samples_in(CHECK_SECONDS) as u64 };
    if job.can_scan() || plan.sources_to_find.is_some() {
        job.scan(0..frames, |block| detector.listen(block)).context("cannot look for the sources")?;
    }
    let detection = detector.strongest(plan.sources_to_find.unwrap_or(MAX_SOURCES));
    misalignment::report(&job, detection.misalignment, settings.align);
    match plan.sources_to_find {
        Some(_) => place_sources(&job, &detection, &mut settings)?,
        None => explain_limits(&job, detection.diagnosis, &settings),
    }

    let sources = settings.active_sources();
    let (named, count) = (plan.last_source_named, sources.len());
    ensure!(named <= count, "a flag is for source {named}, but there are only {count} sources: list them with --pan");
    let placed = sources.iter().enumerate().map(|(index, &source)| Stem::Placed(index, source));
    let stems = settings.voice.is_in_use().then_some(Stem::Voice).into_iter().chain(placed).collect();
    write(&job, &settings, stems, plan.json).map(drop)
}

/// Writes the stems, and the remix unless that is the input. Returns what was wrong between the channels.
fn write(job: &Job<'_, Settings>, settings: &Settings, mut stems: Vec<Stem>, json: bool) -> Result<Misalignment> {
    stems.extend((!settings.changes_nothing()).then_some(Stem::Remix));
    let parts: Vec<Part> = stems.iter().map(|stem| stem.part(job.format().channels())).collect();
    // Even a silent output takes time to stream.
    let (paths, found) = match settings.source_count {
        ..=3 if !settings.voice.is_in_use() => split::<3>(job, settings, &parts),
        _ => split::<{ MAX_SOURCES + 1 }>(job, settings, &parts),
    }?;
    let files: Vec<String> = paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    for (input, files) in job.inputs().zip(files.chunks(parts.len())) {
        console::print(if json { report::json(input, &stems, files)? } else { report::plain(&stems, files) })?;
    }
    Ok(found)
}

fn split<const STEMS: usize>(
    job: &Job<'_, Settings>,
    settings: &Settings,
    parts: &[Part],
) -> Result<(Vec<PathBuf>, Misalignment)> {
    let mut splitter = Splitter::<STEMS>::new(job.format(), job.latency(), settings)?;
    Ok((job.render_parts(&mut splitter, parts)?, splitter.usual_misalignment()))
}

fn place_sources(job: &Job<'_, Settings>, detection: &Detection, settings: &mut Settings) -> Result<()> {
    match detection.diagnosis {
        Diagnosis::Diffuse => bail!("no sources were found. {} To try anyway, give --pan", detection.diagnosis),
        diagnosis if detection.places().is_empty() => bail!("no sources were found. {diagnosis}"),
        Diagnosis::Panned => {}
        diagnosis => job.note(diagnosis),
    }
    settings.place_sources(detection.places());
    if detection.diagnosis == Diagnosis::SpacedMicrophones && !settings.method.uses_delay() {
        job.warn("this method ignores delays: use wiener or maximum-likelihood");
    }
    Ok(())
}

fn explain_limits(job: &Job<'_, Settings>, diagnosis: Diagnosis, settings: &Settings) {
    let has_delays =
        settings.method.uses_delay() && settings.active_sources().iter().any(|source| source.delay_ms != 0.0);
    match diagnosis {
        Diagnosis::Panned | Diagnosis::Silent => {}
        Diagnosis::SpacedMicrophones if has_delays => {}
        _ => job.warn(format_args!("judging by its first {CHECK_SECONDS} seconds: {diagnosis}")),
    }
}

fn parse_pan(text: &str) -> Result<f32, String> {
    parse_control::<Settings>("source-1-position", text)
}

fn parse_delay(text: &str) -> Result<f32, String> {
    parse_control::<Settings>("source-1-delay", text)
}

fn parse_index(text: &str) -> Result<f32, &'static str> {
    text.trim().parse().ok().filter(|index| (0.0..=1.0).contains(index)).ok_or("it takes numbers from 0 to 1")
}
