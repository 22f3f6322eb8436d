//! Draws each editor while it processes audio. `cargo xtask screenshots` runs this with two folders: one for the
//! manual's pictures, and one for the sizes and states that are only there to be looked over.

use std::path::PathBuf;
use std::time::Duration;

use basilar_kit::{Product, Rig};
use basilar_testing::signal;
use egui_kittest::kittest::Queryable;

const RATE_HZ: u32 = 48_000;

struct Studio {
    manual: PathBuf,
    review: PathBuf,
}

impl Studio {
    /// Shoots an editor after `prepare` has set the scene and played audio through it.
    fn shoot<P: Product>(&self, name: &str, prepare: impl Fn(&mut Rig<P>)) {
        let no_presets = self.review.join("presets");
        let mut idle = Rig::<P>::new(&no_presets);
        idle.harness.set_size(Rig::<P>::MIN_SIZE);
        save(&mut idle, self.review.join(format!("{name}-idle.png")));

        let mut rig = Rig::<P>::new(&no_presets);
        prepare(&mut rig);
        // A plugin's second form looks like its first.
        let folder = if name.contains('-') { &self.review } else { &self.manual };
        save(&mut rig, folder.join(format!("{name}.png")));
        rig.harness.set_size(Rig::<P>::MIN_SIZE);
        save(&mut rig, self.review.join(format!("{name}-smallest.png")));
        rig.harness.get_by_label("Expert").click_accesskit();
        save(&mut rig, self.review.join(format!("{name}-expert.png")));
        rig.harness.set_pixels_per_point(2.0);
        save(&mut rig, self.review.join(format!("{name}-200-percent.png")));
    }
}

fn save<P: Product>(rig: &mut Rig<P>, path: PathBuf) {
    rig.harness.run_steps(2);
    rig.harness.render().expect("a graphics driver").save(&path).expect("a folder that can be written to");
    println!("{}", path.display());
}

/// Four players across the stage, in a hall.
fn ensemble(seconds: f32, hall_rms: f32) -> Vec<Vec<f32>> {
    let mut mix = signal::panned(&signal::quartet(RATE_HZ, seconds), &[-62.0, -18.0, 14.0, 70.0]);
    for (seed, channel) in (0..).zip(&mut mix) {
        *channel = signal::sum(&[channel, &signal::pink_noise(RATE_HZ, seconds, hall_rms, seed)]);
    }
    mix
}

fn denoise(rig: &mut Rig<basilar_denoise::Denoise>) {
    let noise = |seconds: f32, seed: u64| {
        let hum = signal::sine(RATE_HZ, seconds, 60.0, 0.01);
        signal::sum(&[
            &signal::pink_noise(RATE_HZ, seconds, 0.006, seed),
            &signal::white_noise(RATE_HZ, seconds, 0.004, 9 + seed),
            &hum,
        ])
    };
    for (id, value) in [("reduction", 18.0), ("curve-1-offset", -6.0), ("curve-4-offset", 3.0), ("curve-5-offset", 6.0)]
    {
        rig.automate(id, value);
    }
    rig.automate("learn", 1.0);
    rig.play(&[noise(3.0, 0), noise(3.0, 1)], &[]);
    rig.automate("learn", 0.0);
    let tune = signal::melody(RATE_HZ, 1.45, &[196.0, 293.7, 246.9], 0.5, 0.25);
    rig.play(&[2, 3].map(|seed| signal::sum(&[&tune, &noise(1.45, seed)])), &[]);
}

fn demix(rig: &mut Rig<basilar_demix::Demix>) {
    rig.harness.get_by_label("Detect").click_accesskit();
    rig.play(&ensemble(7.0, 0.004), &[]);
    let changes = [("source-2-gain", 4.0), ("source-3-low", 120.0), ("source-3-high", 9000.0), ("source-4-move", 1.0)];
    for (id, value) in changes.into_iter().chain([("source-4-new-pan", 94.0)]) {
        rig.automate(id, value);
    }
}

fn meter(rig: &mut Rig<basilar_meter::Meter>) {
    let seconds = 45.0;
    let reference = signal::band(RATE_HZ, seconds, 2);
    // A chain whose noise and crosstalk swell and fade.
    let swell = signal::of_time(RATE_HZ, seconds, |time| 0.55 - 0.45 * (0.33 * time).cos());
    let damage = |channel: usize| -> Vec<f32> {
        let noise = signal::pink_noise(RATE_HZ, seconds, 0.004, 7 + channel as u64);
        let (own, other) = (&reference[channel], &reference[1 - channel]);
        (0..own.len()).map(|n| own[n] + swell[n] * (noise[n] + 0.15 * (other[n] - own[n]))).collect()
    };
    let test = [damage(0), damage(1)];
    for start in (0..test[0].len()).step_by(RATE_HZ as usize) {
        let second =
            |clip: &[Vec<f32>]| -> Vec<_> { clip.iter().map(|c| c[start..][..RATE_HZ as usize].to_vec()).collect() };
        rig.play(&second(&test), &second(&reference));
        while rig.link().is_busy() {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

fn main() {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let mut folder = || arguments.next().expect("a folder for the manual's pictures, and one for the rest");
    let studio = Studio { manual: folder(), review: folder() };

    studio.shoot::<basilar_bass::Bass>("bass", |rig| drop(rig.play(&signal::band(RATE_HZ, 1.9, 2), &[])));
    studio.shoot("denoise", denoise);
    studio.shoot::<basilar_denoise::Denoise>("denoise-voice", |rig| {
        rig.automate("voice", 1.0);
        rig.automate("reduction", 24.0);
        let words = basilar_testing::speech::talker(RATE_HZ, 3.7, 120.0);
        rig.play(&[0, 1].map(|seed| signal::sum(&[&words, &signal::pink_noise(RATE_HZ, 3.7, 0.015, seed)])), &[]);
    });
    studio.shoot::<basilar_demix::Demix>("demix", demix);
    studio.shoot::<basilar_demix::Demix>("demix-voice", |rig| {
        rig.automate("voice-gain", 4.0);
        let words = signal::scaled(&basilar_testing::speech::talker(RATE_HZ, 3.8, 190.0), 1.5);
        rig.play(&ensemble(3.8, 0.004).iter().map(|side| signal::sum(&[side, &words])).collect::<Vec<_>>(), &[]);
    });
    studio.shoot::<basilar_demix::DemixStems>("demix-stems", |rig| {
        rig.automate("sources", 6.0);
        rig.automate("source-5-mute", 1.0);
        rig.play(&ensemble(2.0, 0.004), &[]);
    });
    studio.shoot::<basilar_upmix::Upmix>("upmix", |rig| drop(rig.play(&ensemble(3.0, 0.025), &[])));
    studio.shoot::<basilar_upmix::Upmix71>("upmix-7-1", |rig| drop(rig.play(&ensemble(3.0, 0.025), &[])));
    studio.shoot::<basilar_upmix::Upmix714>("upmix-7-1-4", |rig| drop(rig.play(&ensemble(3.0, 0.025), &[])));
    studio.shoot("meter", meter);
}
