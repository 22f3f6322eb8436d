//! `basilar upmix`.

use anyhow::Result;
use basilar_audio::Speakers;
use shared_dsp::upmix::{HeightUpmixer, Method, Settings};

use super::misalignment;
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
        let mut upmixer = job.effect::<HeightUpmixer>()?;
        if job.format().channels() == 1 {
            job.warn("it is mono, so it has no width or ambience to spread");
        }
        if !breakers.is_empty() {
            job.note(format_args!("the downmix will differ from the input, because of {}", breakers.join(" and ")));
        }
        if settings.method == Method::PanningIndex && settings.layout != settings.layout.at_ear_height() {
            job.warn("the panning-index method finds no ambience, so the top speakers stay silent");
        }
        let channels = settings.layout.speakers().iter().map(|speaker| speaker.channel).collect();
        let speakers = Some(Speakers::of(settings.layout.speakers()));
        job.render_parts(&mut upmixer, &[Part { label: String::new(), channels, speakers }])?;
        misalignment::report(&job, upmixer.usual_misalignment(), settings.align);
        Ok(())
    })
}
