//! Fits one set of constants by running the product's own code on mixtures, and prints the result to paste over the
//! set in the source. `python -m trainer.fit SET DIR` makes the clips and runs this.

mod clips;
mod demix;
mod denoise;
mod search;
mod upmix;

use std::path::Path;

use anyhow::{Result, bail};
use shared_dsp::Latency;

use crate::clips::Clips;
use crate::search::fit;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [set, folder] = &arguments[..] else { bail!("expected the name of a set, and a folder of clips") };
    let [training, validation] = ["training", "validation"].map(|split| Clips::read(&Path::new(folder).join(split)));
    let splits = [training?, validation?];
    match set.as_str() {
        "denoise" => fit(splits.map(|clips| denoise::Trial::new(&clips, Latency::Studio))),
        "denoise-live" => fit(splits.map(|clips| denoise::Trial::new(&clips, Latency::Live))),
        "demix" => fit(splits.map(|clips| demix::Trial::new(&clips))),
        "upmix" => fit(splits.map(|clips| upmix::Trial::new(&clips))),
        _ => bail!("there is no set called {set:?}"),
    }
    Ok(())
}
