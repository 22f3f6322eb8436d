//! Random sequences of legal calls. A seed always gives the same calls.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::{Absence, Editor, Library, Memory, Performance, Plugin, Point, RunLoop, Side, load};

const MAX_INSTANCES: usize = 4;
const RATES_HZ: [u32; 7] = [8_000, 22_050, 44_100, 48_000, 48_000, 96_000, 192_000];
const UNSERVED_RATES_HZ: [u32; 2] = [4_000, 384_000];
const BLOCK_LENS: [usize; 6] = [1, 32, 441, 512, 1025, 8192];
/// Empty, mono, stereo, two surrounds, quad, 5.1, 6.0, both kinds of 7.1, and 7.1.4.
const SPEAKERS: [u64; 10] = [0, 0x8_0000, 0x3, 0x30, 0x33, 0x3F, 0x137, 0x63F, 0xFF, 0x2_D63F];

#[derive(Clone, Copy, Debug)]
enum Step {
    Add,
    Remove,
    AutomateAndRemove,
    Arrange,
    SwitchBus,
    Restart,
    Deactivate,
    MoveControl,
    Save,
    Load,
    LoadRubbish,
    LoadWhilePlaying,
    LookAtEditor,
    Play,
}

/// Each as often as it is listed.
const STEPS: [Step; 20] = {
    use Step::*;
    [
        Add,
        Add,
        Remove,
        AutomateAndRemove,
        Arrange,
        Arrange,
        SwitchBus,
        SwitchBus,
        Restart,
        Deactivate,
        MoveControl,
        MoveControl,
        Save,
        Load,
        LoadRubbish,
        LoadWhilePlaying,
        LookAtEditor,
        Play,
        Play,
        Play,
    ]
};

/// Takes random steps with a few instances of the plugin called `name`, and fails at the first broken rule.
/// `around_process` runs each call into the audio callback.
pub fn wander(
    library: &Library,
    name: &str,
    seed: u64,
    steps: usize,
    around_process: fn(&mut dyn FnMut()),
) -> Result<()> {
    let mut walk =
        Walk { library, name, around_process, random: Rng::with_seed(seed), instances: Vec::new(), states: Vec::new() };
    for count in 0..steps {
        let step = if walk.instances.is_empty() { Step::Add } else { pick(&mut walk.random, &STEPS) };
        walk.take(step).with_context(|| format!("{name}, seed {seed}, step {count}: {step:?}"))?;
    }
    walk.instances.into_iter().try_for_each(|(plugin, _)| plugin.remove())
}

struct Walk<'a> {
    library: &'a Library,
    name: &'a str,
    around_process: fn(&mut dyn FnMut()),
    random: Rng,
    instances: Vec<(Plugin<'a>, RunLoop)>,
    states: Vec<Vec<u8>>,
}

impl Walk<'_> {
    fn take(&mut self, step: Step) -> Result<()> {
        let Self { random, instances, states, .. } = self;
        if matches!(step, Step::Add) && instances.len() < MAX_INSTANCES {
            let run_loop = pick(random, &[RunLoop::Always, RunLoop::WithAnEditorOnly]);
            let mut plugin = Plugin::new(self.library, self.name, run_loop)?;
            plugin.around_process = self.around_process;
            states.push(plugin.save()?);
            instances.push((plugin, run_loop));
            return Ok(());
        }
        let (mut plugin, run_loop) = instances.swap_remove(random.usize(..instances.len()));
        let state = &states[random.usize(..states.len())];
        match step {
            Step::Add | Step::Remove => return plugin.remove(),
            Step::AutomateAndRemove => return play(&mut plugin, random, |_| Ok(())).and(plugin.remove()),
            Step::Arrange => arrange(&mut plugin, random)?,
            Step::SwitchBus => {
                let side = pick(random, &[Side::Input, Side::Output]);
                let index = random.usize(..plugin.speakers()[side as usize].len());
                plugin.switch_bus(side, index, (random.u8(..4) > 0).then(|| pick(random, &Absence::ALL)))?;
                play(&mut plugin, random, |_| Ok(()))?;
            }
            Step::Restart => restart(&mut plugin, random)?,
            Step::Deactivate => plugin.deactivate()?,
            Step::MoveControl => {
                // Latency is the one that cannot be automated, and has the most to go wrong.
                let is_any = random.bool();
                let parameters = plugin.parameters().into_iter().filter(|each| is_any || !each.is_automatable);
                if let Some(parameter) = random.choice(parameters.collect::<Vec<_>>()) {
                    plugin.set(&parameter, value(random))?;
                }
            }
            Step::Save => states.push(plugin.save()?),
            Step::Load => {
                // Only a timer on the run loop can announce a latency that changed on another thread.
                if cfg!(target_os = "linux") && run_loop == RunLoop::Always && random.bool() {
                    plugin.load_on_another_thread(state)?;
                } else {
                    plugin.load(state)?;
                }
                ensure!(plugin.save()? == *state, "the state came back changed");
            }
            Step::LoadRubbish => {
                let before = plugin.save()?;
                ensure!(
                    load(&plugin.component, &state[..random.usize(..state.len())]).is_err(),
                    "a cut state was taken"
                );
                ensure!(plugin.save()? == before, "a refused state changed something");
            }
            Step::LoadWhilePlaying => {
                plugin.edits.clear();
                play(&mut plugin, random, |plugin| plugin.save().and(load(&plugin.component, state)))?;
            }
            Step::LookAtEditor => {
                let editor = Editor::new(&plugin)?;
                editor.set_scale(pick(random, &[1.0, 1.5, 2.0]));
                if random.bool() {
                    drop(plugin);
                    return editor.size().map(drop);
                }
            }
            Step::Play => play(&mut plugin, random, |_| Ok(()))?,
        }
        plugin.idle()?;
        instances.push((plugin, run_loop));
        Ok(())
    }
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Often at an end of the range.
fn value(random: &mut Rng) -> f64 {
    (1.4 * random.f64() - 0.2).clamp(0.0, 1.0)
}

fn restart(plugin: &mut Plugin, random: &mut Rng) -> Result<()> {
    let rates_hz: &[u32] = if random.u8(..20) == 0 { &UNSERVED_RATES_HZ } else { &RATES_HZ };
    plugin.activate(pick(random, rates_hz), pick(random, &BLOCK_LENS))?;
    ensure!(plugin.tail_samples() >= plugin.latency_samples(), "the tail is shorter than the latency");
    Ok(())
}

/// Offers one kind of speakers to all buses, to the inputs or to the outputs, and now and then an odd one to a bus.
fn arrange(plugin: &mut Plugin, random: &mut Rng) -> Result<()> {
    let (mut offer, speakers) = (plugin.speakers(), pick(random, &SPEAKERS));
    let sides = pick(random, &[[true, true], [true, true], [true, false], [false, true]]);
    offer.iter_mut().zip(sides).filter(|(_, is_changed)| *is_changed).for_each(|(side, _)| side.fill(speakers));
    for bus in offer.iter_mut().flatten() {
        if random.u8(..8) == 0 {
            *bus = pick(random, &SPEAKERS);
        }
    }
    if !plugin.arrange(&offer[0], &offer[1])? {
        let [inputs, outputs] = plugin.speakers();
        ensure!(plugin.arrange(&inputs, &outputs)?, "the plugin refuses the speakers that it reports");
    }
    Ok(())
}

/// Noise under automation, in uneven blocks.
fn play(plugin: &mut Plugin, random: &mut Rng, meanwhile: impl FnOnce(&Plugin) -> Result<()>) -> Result<()> {
    if !plugin.is_active() {
        restart(plugin, random)?;
    }
    let max_block_len = plugin.max_block_len.unwrap_or(1);
    let (len, level) = (random.usize(1..=(40 * max_block_len).min(6000)), pick(random, &[0.0, 0.01, 1.0, 30.0]));
    let channels: u32 = plugin.speakers()[0].iter().map(|speakers| speakers.count_ones()).sum();
    let clip: Vec<Vec<f32>> = (0..channels).map(|_| (0..len).map(|_| level * (random.f32() - 0.5)).collect()).collect();
    let ids: Vec<_> = plugin.parameters().iter().filter(|each| each.is_automatable).map(|each| each.id).collect();
    let performance = Performance {
        block_sizes: vec![random.usize(..=max_block_len), 0, max_block_len, random.usize(1..=max_block_len)],
        automation: (0..random.usize(..12))
            .map(|_| Point { id: pick(random, &ids), sample: random.usize(..len), value: value(random) })
            .collect(),
        memory: pick(random, &Memory::ALL),
        starts_afresh: random.u8(..4) == 0,
    };
    plugin.play_while(&clip, &performance, meanwhile).map(drop)
}
