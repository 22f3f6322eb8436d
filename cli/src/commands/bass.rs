//! `basilar bass`.

use shared_dsp::bass::{Settings, VirtualBass};

use crate::render::Render;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    render: Render<Settings>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    args.render.each_file(|job| {
        let mut bass = job.effect::<VirtualBass>()?;
        job.render(&mut bass)
    })
}
