//! Demix, Upmix and Bass on produced songs, each a folder of stereo stems that add up to its mix.

use anyhow::{Context, Result, ensure};
use basilar_testing::measure::level_db;
use shared_dsp::Latency;
use shared_dsp::bass::{self, VirtualBass};
use shared_dsp::demix::{self, Demixer};
use shared_dsp::settings::Settings as _;
use shared_dsp::upmix::{self, Upmixer};

use super::Recordings;
use super::material::*;
use crate::table::Table;

const SONG_RATE_HZ: u32 = 44_100;
const LONGEST_SECONDS: f64 = 600.0;
const CENTRE: usize = 2;

/// One stem, the others, and both.
struct Parted {
    part: Channels,
    rest: Channels,
    mix: Channels,
}

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let songs = recordings.needed("songs")?.by_folder();
    let parted = |name: &str| songs.iter().map(|song| part(song, name)).collect::<Result<Vec<_>>>();
    let (voices, basses) = (parted("vocals")?, parted("bass")?);

    let mut table = Table::new([format!("Means of {} songs, in dB", songs.len()), "Studio".into(), "Live".into()]);
    let mut add_row = |name: &str, songs: &[Parted], figure: &dyn Fn(Latency, &Parted) -> f64| {
        table.row(name, LATENCIES.map(|latency| decibels(mean(songs.iter().map(|song| figure(latency, song))))));
    };
    let [by_sound, by_position] = ["Isolate Voice", "Isolate Centre Voice"].map(|name| {
        let preset = demix::Settings::factory_presets().into_iter().find(|preset| preset.name == name);
        let settings = preset.expect("a factory preset").settings;
        move |latency, mix: &[Mono]| render::<Demixer>(SONG_RATE_HZ, latency, &settings, mix)
    });
    add_row("Demix: SDR of the voice", &voices, &|latency, song| {
        sdr_db(&by_sound(latency, &song.mix).concat(), &song.part.concat())
    });
    add_row("The same in mono", &voices, &|latency, song| {
        sdr_db(&by_sound(latency, &[mid(&song.mix)])[0], &mid(&song.part))
    });
    add_row("The same by position alone", &voices, &|latency, song| {
        sdr_db(&by_position(latency, &song.mix).concat(), &song.part.concat())
    });
    add_row("Taken for voice from the backing alone", &voices, &|latency, song| {
        level_db(&by_sound(latency, &song.rest).concat(), &song.rest.concat())
    });
    for percent in [100.0, 0.0] {
        let settings = settings(|s: &mut upmix::Settings| s.voice_centre_percent = percent);
        add_row(&format!("Upmix with Voice to Centre at {percent} %: SDR of C"), &voices, &|latency, song| {
            scale_free_sdr_db(&render::<Upmixer>(SONG_RATE_HZ, latency, &settings, &song.mix)[CENTRE], &mid(&song.part))
        });
    }
    let alone = settings(|s: &mut bass::Settings| {
        (s.harmonics_only, s.keep_lows, s.punch_db, s.clip_guard) = (true, true, 0.0, false)
    });
    let added = |latency, input: &[Mono]| render::<VirtualBass>(SONG_RATE_HZ, latency, &alone, input).concat();
    add_row("Bass: SDR of what the mix gets, against what its bass line gets", &basses, &|latency, song| {
        sdr_db(&added(latency, &song.mix), &added(latency, &song.part))
    });
    add_row("Its level against that", &basses, &|latency, song| {
        level_db(&added(latency, &song.mix), &added(latency, &song.part))
    });
    println!("## Songs\n\n{table}");
    Ok(())
}

fn part(song: &Recordings, name: &str) -> Result<Parted> {
    let (mut part, mut others) = (None, Vec::new());
    for stem in song.load(LONGEST_SECONDS) {
        let stereo = stem.stereo_at(SONG_RATE_HZ)?;
        if stem.name == name { part = Some(stereo) } else { others.push(stereo) }
    }
    let part = part.with_context(|| format!("each song needs a stem called {name}"))?;
    ensure!(
        !others.is_empty() && others.iter().all(|stem| stem[0].len() == part[0].len()),
        "a song needs several stems of one length"
    );
    let rest = mixed(&others.iter().map(Vec::as_slice).collect::<Vec<_>>());
    Ok(Parted { mix: mixed(&[&part, &rest]), part, rest })
}
