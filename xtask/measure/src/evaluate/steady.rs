//! The denoiser with Voice off: music and speech under white and recorded noise, and clean music.

use anyhow::Result;
use basilar_testing::measure::{level_db, power};
use basilar_testing::signal;
use shared_dsp::denoise::{Denoiser, Settings};
use shared_dsp::{Format, Latency, db_to_gain};

use super::denoise::denoised;
use super::material::*;
use super::{Recordings, SpeechScores};
use crate::table::Table;

const SECONDS: f64 = 6.0;
const NOISE_SECONDS: f64 = 20.0;
const PAUSE_LEN: usize = 2 * SECOND;
const REDUCTION_DB: f32 = 24.0;

#[derive(Clone, Copy, PartialEq)]
enum Sound {
    Music,
    Speech,
}

#[derive(Clone, Copy)]
enum Noise {
    White,
    Recorded,
}

#[derive(Clone, Copy)]
enum Start {
    /// With a profile of the noise alone, at this level against the noise that follows.
    Learned(f32),
    /// With no profile, and the noise at this level in the first third.
    Tracked(f32),
}

/// Each with its SNR in dB.
const CONDITIONS: [(&str, Sound, Noise, f32, Start); 6] = [
    ("Music, white noise, a profile", Sound::Music, Noise::White, 20.0, Start::Learned(0.0)),
    ("The same, learned 3 dB low", Sound::Music, Noise::White, 20.0, Start::Learned(-3.0)),
    ("Music, recorded noise, a profile", Sound::Music, Noise::Recorded, 15.0, Start::Learned(0.0)),
    ("Music, white noise that rises 10 dB, no profile", Sound::Music, Noise::White, 15.0, Start::Tracked(-10.0)),
    ("Speech, recorded noise, a profile", Sound::Speech, Noise::Recorded, 10.0, Start::Learned(0.0)),
    ("Speech, recorded noise, no profile", Sound::Speech, Noise::Recorded, 10.0, Start::Tracked(0.0)),
];

pub(super) fn run(recordings: &Recordings, speech_scores: &SpeechScores) -> Result<()> {
    let (format, usual) = (Format::new(RATE_HZ, 1)?, settings(|s: &mut Settings| s.reduction_db = REDUCTION_DB));
    let music = recordings.needed("music")?.mono(SECONDS, RATE_HZ)?;
    let speech = recordings.needed("speech")?.mono(SECONDS, RATE_HZ)?;
    let speech: Vec<Mono> = speech.iter().map(|talker| high_passed(talker, 80.0, 4)).collect();
    let noises = recordings.needed("noise")?.mono(NOISE_SECONDS, RATE_HZ)?;

    let mut table = Table::new(["Condition", "Gain of segmental SNR, dB", "PESQ"]);
    for (name, sound, kind, snr_db, start) in CONDITIONS {
        let clips = if sound == Sound::Speech { &speech } else { &music };
        let (mut outputs, mut gains_db) = (Vec::new(), Vec::new());
        for (index, clean) in clips.iter().enumerate() {
            let (pause_len, start_len, start_db) = match start {
                Start::Learned(db) => (PAUSE_LEN, PAUSE_LEN, db),
                Start::Tracked(db) => (0, clean.len() / 3, db),
            };
            let noise = match kind {
                Noise::White => signal::white_noise(1, (pause_len + clean.len()) as f32, 1.0, index as u64),
                Noise::Recorded => looped(&noises[index % noises.len()], pause_len + clean.len()),
            };
            let gain = (power(clean) / power(&noise[pause_len..])).sqrt() as f32 * db_to_gain(-snr_db);
            let mut noise = signal::scaled(&noise, gain);
            noise[..start_len].iter_mut().for_each(|sample| *sample *= db_to_gain(start_db));
            let noisy = signal::sum(&[clean, &noise[pause_len..]]);
            let heard =
                denoised(format, Latency::Studio, &usual, (pause_len > 0).then(|| &noise[..pause_len]), &noisy)?;
            gains_db.push(segmental_snr_db(RATE_HZ, &heard, clean) - segmental_snr_db(RATE_HZ, &noisy, clean));
            outputs.push(heard);
        }
        let [pesq, _] =
            if sound == Sound::Speech { speech_scores.cells(outputs.iter().zip(clips))? } else { Default::default() };
        table.row(name, [decibels(mean(gains_db)), pesq]);
    }
    println!("## Steady noise\n\n{table}");

    let mut table = Table::new(["In dB", "Studio", "Live"]);
    let clips = recordings.needed("music")?.stereo(SECONDS)?;
    let sdrs_db = LATENCIES.map(|latency| {
        let harm = |clip: &Channels| {
            sdr_db(&render::<Denoiser>(RATE_HZ, latency, &Settings::default(), clip).concat(), &clip.concat())
        };
        clips.iter().map(harm).collect::<Vec<_>>()
    });
    table.row("Clean music at the defaults: the median SDR", sdrs_db.clone().map(|all| decibels(median(all))));
    table.row("The worst", sdrs_db.map(|all| decibels(least(all))));
    let hiss = signal::white_noise(RATE_HZ, 6.0, 0.005, 0);
    for asked_db in [12.0, 40.0] {
        let settings = settings(|s: &mut Settings| s.reduction_db = asked_db);
        let (pause, rest) = hiss.split_at(PAUSE_LEN);
        let [studio, live] = LATENCIES.map(|latency| denoised(format, latency, &settings, Some(pause), rest));
        let reductions = [studio?, live?].map(|left| decibels(level_db(&rest[SECOND..], &left[SECOND..])));
        table.row(format!("Learned white noise alone, {asked_db} dB asked: the reduction"), reductions);
    }
    println!("{table}");
    Ok(())
}
