//! The denoiser, judged by the sound that it passes.

mod cleaning;
mod findings;
mod profile;
mod scenes;
mod tracking;
mod view;
mod voice;

use basilar_testing::contract::Subject;
use shared_dsp::denoise::{Denoiser, Method, Settings};

fn subject() -> Subject<Denoiser> {
    let mut bent = Settings::default();
    (bent.method, bent.stereo_link_percent) = (Method::Apf, 50.0);
    for (point, offset_db) in bent.curve.iter_mut().zip([6.0, 2.0, 9.0, 4.0, 12.0]) {
        point.offset_db = offset_db;
    }
    Subject { channel_counts: &[2, 1, 8], scenes: vec![Settings::default(), bent] }
}

mod with_voice {
    use super::*;

    fn with_voice() -> Subject<Denoiser> {
        let mut subject = subject();
        subject.scenes.iter_mut().for_each(|settings| settings.voice = true);
        subject
    }

    basilar_testing::effect_contract!(with_voice());
}

basilar_testing::effect_contract!(subject());
