//! The upmixer: whether sources stay put, ambience goes behind and above, and the downmix gives back the input.

use std::f32::consts::FRAC_1_SQRT_2;

use anyhow::{Result, ensure};
use basilar_testing::measure::{db, error_db, level_db, power};
use basilar_testing::signal::{self, downmix};
use shared_dsp::Latency;
use shared_dsp::upmix::{HeightUpmixer, Layout, Method, Settings};

use super::Recordings;
use super::material::*;
use crate::table::Table;

const SECONDS: usize = 5;
const VOICES: usize = 3;
/// Of the upmixer's twelve outputs.
const CENTRE: usize = 2;
const LFE: usize = 3;
const SURROUNDS: std::ops::Range<usize> = 4..6;
const TOPS: std::ops::Range<usize> = 8..12;
const SYSTEMS: [(&str, Latency, Method); 3] = [
    ("Studio", Latency::Studio, Method::DirectAmbient),
    ("Live", Latency::Live, Method::DirectAmbient),
    ("Panning Index", Latency::Studio, Method::PanningIndex),
];

type Upmix<'a> = &'a dyn Fn(&[Mono]) -> Channels;

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let load = |name: &str| -> Result<Vec<Mono>> {
        Ok(recordings
            .needed(name)?
            .mono(SECONDS as f64, RATE_HZ)?
            .iter()
            .map(|clip| looped(clip, SECONDS * SECOND))
            .collect())
    };
    let (speech, players, clips) =
        (load("speech")?, load("music")?, recordings.needed("music")?.stereo(SECONDS as f64)?);
    ensure!(
        speech.len() >= VOICES && players.len() >= 2 * VOICES,
        "upmixing needs three talkers and six pieces of music"
    );
    let voices = &speech[speech.len() - VOICES..];
    let dry: Vec<Channels> = voices.iter().map(|voice| with_gains(voice, [FRAC_1_SQRT_2; 2])).collect();
    let band = |(dry, pair): (&Channels, &[Mono])| {
        mixed(&[dry, &with_gains(&pair[0], [0.97, 0.26]), &with_gains(&pair[1], [0.26, 0.97])])
    };
    let bands: Vec<Channels> = dry.iter().zip(players.chunks(2)).map(band).collect();
    let wet: Vec<Channels> = (0..).zip(voices).map(|(seed, voice)| in_hall(voice, seed)).collect();
    let halls: Vec<Channels> = dry.iter().zip(&wet).map(|(dry, wet)| mixed(&[dry, wet])).collect();
    let noise: Channels = (0..2).map(|seed| signal::white_noise(RATE_HZ, SECONDS as f32, RMS, seed)).collect();

    let mut table = Table::new(["In dB"].into_iter().chain(SYSTEMS.map(|system| system.0)));
    let mut add_row = |name: &str, layout: Layout, figure: &dyn Fn(Upmix<'_>) -> f64| {
        let cell = |(_, latency, method): (&str, Latency, Method)| {
            let settings = settings(|s: &mut Settings| (s.layout, s.method) = (layout, method));
            decibels(figure(&|input| render::<HeightUpmixer>(RATE_HZ, latency, &settings, input)))
        };
        table.row(name, SYSTEMS.map(cell));
    };
    let over_voices = |figure: &dyn Fn(usize) -> f64| mean((0..VOICES).map(figure));
    let downmix_db =
        |upmix: Upmix<'_>| most(clips.iter().take(4).map(|clip| error_db(&downmix(&upmix(clip)), &clip.concat())));
    let (five, bed) = (Layout::FiveOne, Layout::SevenOneFour);
    add_row("Four mixes: the ITU downmix less the input, at worst", five, &downmix_db);
    add_row("A centred voice: the level outside C", five, &|upmix| outside_db(&upmix(&dry[0]), CENTRE));
    add_row("A hard-left voice: the level outside L", five, &|upmix| {
        outside_db(&upmix(&with_gains(&voices[0], [1.0, 0.0])), 0)
    });
    add_row("Uncorrelated noise: C against an input channel", five, &|upmix| {
        level_db(&upmix(&noise)[CENTRE], &noise[0])
    });
    add_row("A voice between two instruments: SDR of C", five, &|upmix| {
        over_voices(&|n| scale_free_sdr_db(&upmix(&bands[n])[CENTRE], &voices[n]))
    });
    add_row("The same: surrounds against fronts", five, &|upmix| {
        over_voices(&|n| {
            let speakers = upmix(&bands[n]);
            sum_db(&speakers[SURROUNDS]) - sum_db(&speakers[..LFE])
        })
    });
    add_row("A voice in a hall: SDR of the surrounds against the reverberation", five, &|upmix| {
        over_voices(&|n| scale_free_sdr_db(&upmix(&halls[n])[SURROUNDS].concat(), &wet[n].concat()))
    });
    add_row("The same: their level against it", five, &|upmix| {
        over_voices(&|n| sum_db(&upmix(&halls[n])[SURROUNDS]) - sum_db(&wet[n]))
    });
    add_row("7.1.4: the downmix less the input", bed, &downmix_db);
    add_row("7.1.4, a dry voice: the tops against it", bed, &|upmix| sum_db(&upmix(&dry[0])[TOPS]) - sum_db(&dry[0]));
    add_row("7.1.4, a voice in a hall: the tops against the reverberation", bed, &|upmix| {
        over_voices(&|n| sum_db(&upmix(&halls[n])[TOPS]) - sum_db(&wet[n]))
    });
    println!("## Upmixing\n\n{table}");
    Ok(())
}

/// Uncorrelated noise that falls 60 dB in 1.5 s, and lies 6 dB under the centred voice.
fn in_hall(voice: &[f32], seed: u64) -> Channels {
    let decay = signal::of_time(RATE_HZ, 1.0, |time| 10f64.powf(-2.0 * time));
    let side = |side: u64| {
        let noise = signal::white_noise(RATE_HZ, 1.0, 1.0, 2 * seed + side);
        let response: Mono = noise.iter().zip(&decay).map(|(sample, gain)| sample * gain).collect();
        signal::at_rms(&signal::convolved(voice, &response), 0.5 * FRAC_1_SQRT_2 * power(voice).sqrt() as f32)
    };
    vec![side(0), side(1)]
}

fn sum_db<'a>(channels: impl IntoIterator<Item = &'a Mono>) -> f64 {
    db(channels.into_iter().map(|channel| power(channel)).sum())
}

fn outside_db(speakers: &[Mono], channel: usize) -> f64 {
    let others = speakers.iter().enumerate().filter(|&(other, _)| other != channel && other != LFE);
    sum_db(others.map(|(_, speaker)| speaker)) - sum_db([&speakers[channel]])
}
