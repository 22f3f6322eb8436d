//! `basilar upmix`.

use anyhow::Result;
use shared_dsp::upmix::{Layout, Settings, Upmixer, View};
use shared_dsp::{Effect, Error, Format, Latency};

use crate::render::{Part, Render};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    render: Render<Settings>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let settings = args.render.settings;
    let breakers: Vec<String> = settings.downmix_breakers().map(|control| format!("--{}", control.id())).collect();
    args.render.each_file(|job| {
        let mut upmixer = job.effect::<Packed>()?;
        if job.format().channels() == 1 {
            job.warn("it is mono, so it has no width or ambience to spread");
        }
        if !breakers.is_empty() {
            job.note(format_args!("the downmix will differ from the input, because of {}", breakers.join(" and ")));
        }
        let channels = 0..settings.layout.speakers().len();
        job.render_parts(&mut upmixer, &[Part { label: String::new(), channels }]).map(drop)
    })
}

/// An upmixer with its layout's channels first, in a file's order.
struct Packed(Upmixer, Layout);

impl Effect for Packed {
    type Settings = Settings;
    type View = View;

    fn new(format: Format, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        Ok(Self(Upmixer::new(format, latency, settings)?, settings.layout))
    }

    fn output_channels(&self) -> usize {
        self.0.output_channels()
    }

    fn latency_samples(&self) -> usize {
        self.0.latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        self.0.set_settings(settings);
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let moves = || self.1.speakers().iter().enumerate();
        moves().rev().for_each(|(packed, speaker)| output.swap(packed, speaker.channel));
        self.0.process(input, output);
        moves().for_each(|(packed, speaker)| output.swap(packed, speaker.channel));
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn fill_view(&mut self, view: &mut View) {
        self.0.fill_view(view);
    }
}
