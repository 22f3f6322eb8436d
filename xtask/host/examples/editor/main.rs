//! Opens a VST3 bundle's editor in a real window, twice, and clicks Bypass while audio plays. It fails unless the editor
//! fills the window at the expected scale, and the host hears of the click on its UI thread.
//!
//! Usage: editor BUNDLE SCALE [--tell-scale] [--stay]. With `--tell-scale` the host gives the scale, and otherwise the
//! system must. `--stay` keeps the first window open for ten seconds, to be looked at.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "elsewhere.rs")]
mod window;

use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use basilar_host::vst3::{Editor, Library, Notice, Performance, Plugin, RunLoop};

use window::Window;

const SIZE_POINTS: [f32; 2] = [1000.0, 640.0];
const BYPASS_POINTS: [f32; 2] = [945.0, 620.0];
/// Only a failing run waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy)]
enum Pointer {
    Move,
    Press,
    Release,
}

fn main() -> Result<()> {
    let bundle = PathBuf::from(env::args_os().nth(1).context("name a VST3 bundle")?);
    let scale: f32 = env::args().nth(2).context("give the scale")?.parse().context("SCALE is a number")?;
    let has_flag = |flag: &str| env::args().any(|argument| argument == flag);
    let name = bundle.file_stem().and_then(|name| name.to_str()).context("the bundle has no name")?;
    // SAFETY: the user vouches for the bundle.
    let library = unsafe { Library::from_bundle(&bundle) }?;
    let mut plugin = Plugin::new(&library, name, RunLoop::WithAnEditorOnly)?;
    plugin.activate(48_000, 4096)?;
    let (bypass, in_pixels) = (plugin.parameter("Bypass")?, |points: f32| (points * scale).round() as u32);

    for value in [1.0, 0.0] {
        let mut editor = Editor::new(&plugin)?;
        ensure!(!has_flag("--tell-scale") || editor.set_scale(scale), "the editor refuses the scale");
        let window = Window::open(editor.size()?)?;
        // SAFETY: the editor is dropped first.
        unsafe { editor.attach(window.handle()) }?;
        let mut session = Session { plugin: &mut plugin, window: &window, edits: Vec::new() };
        let whole = Some(SIZE_POINTS.map(in_pixels));
        session.run_until("the editor fills its window", |_| {
            Ok(window.child_size()? == whole && Some(window.size()?) == whole)
        })?;
        ensure!(Some(editor.size()?) == whole, "the editor reports {:?}", editor.size()?);

        session.run_for(if has_flag("--stay") && value == 1.0 { 10.0 } else { 1.0 })?;
        for action in [Pointer::Move, Pointer::Press, Pointer::Release] {
            window.point(action, BYPASS_POINTS.map(in_pixels))?;
            session.run_for(0.1)?;
        }
        let gesture = [Notice::BeginEdit(bypass.id), Notice::Edit(bypass.id, value), Notice::EndEdit(bypass.id)];
        session.run_until("the click arrives", |session| Ok(session.edits == gesture))?;
        ensure!(plugin.value(&bypass) == value, "Bypass has not changed");
        drop(editor);
    }
    plugin.remove()?;
    println!("{name}: whole at scale {scale}, and its edits came on the UI thread");
    Ok(())
}

struct Session<'a, 'library> {
    plugin: &'a mut Plugin<'library>,
    window: &'a Window,
    edits: Vec<Notice>,
}

impl Session<'_, '_> {
    fn run_until(&mut self, goal: &str, is_reached: impl Fn(&Self) -> Result<bool>) -> Result<()> {
        let start = Instant::now();
        while !is_reached(self)? {
            ensure!(start.elapsed() < PATIENCE, "gave up waiting until {goal}, having heard {:?}", self.edits);
            self.window.handle_events()?;
            for notice in self.plugin.idle()? {
                match notice {
                    Notice::Resized(size) => self.window.resize(size)?,
                    Notice::LatencyChanged => {}
                    edit => self.edits.push(edit),
                }
            }
            let channels: u32 = self.plugin.speakers()[0].iter().map(|speakers| speakers.count_ones()).sum();
            let noise = |_| (0..1440).map(|_| 0.1 * (fastrand::f32() - 0.5)).collect();
            self.plugin.play(&(0..channels).map(noise).collect::<Vec<_>>(), &Performance::default())?;
            thread::sleep(Duration::from_millis(30));
        }
        Ok(())
    }

    fn run_for(&mut self, seconds: f32) -> Result<()> {
        let start = Instant::now();
        self.run_until("time has passed", |_| Ok(start.elapsed().as_secs_f32() > seconds))
    }
}
