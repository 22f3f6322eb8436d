//! The denoiser with Voice, on VoiceBank-DEMAND and under noise that will not hold still.

use anyhow::{Result, ensure};
use basilar_testing::measure::level_db;
use basilar_testing::signal;
use shared_dsp::denoise::{Denoiser, Settings};
use shared_dsp::{Latency, db_to_gain};

use super::material::*;
use super::{Recordings, SpeechScores};
use crate::table::Table;

const SECONDS: f64 = 8.0;
const LONGEST_PAIR_SECONDS: f64 = 60.0;
const EVENT_SNRS_DB: [f32; 3] = [0.0, 5.0, 10.0];

type System = fn(&Mono) -> Mono;

pub(super) fn run(recordings: &Recordings, speech_scores: &SpeechScores) -> Result<()> {
    let pairs = recordings.needed("voicebank")?;
    let [clean, noisy] = ["clean", "noisy"].map(|name| -> Result<Vec<Mono>> {
        pairs
            .needed(name)?
            .load(LONGEST_PAIR_SECONDS)
            .map(|recording| Ok(mid(&recording.stereo_at(RATE_HZ)?)))
            .collect()
    });
    let (clean, noisy) = (clean?, noisy?);
    ensure!(
        clean.iter().map(Vec::len).eq(noisy.iter().map(Vec::len)),
        "voicebank's clean and noisy files do not pair up"
    );

    let events = recordings.needed("events")?.mono(SECONDS, RATE_HZ)?;
    let talkers = recordings.needed("talkers")?.mono(SECONDS, RATE_HZ)?;
    let talkers: Vec<Mono> =
        talkers.iter().cycle().take(events.len()).map(|talker| high_passed(talker, 60.0, 4)).collect();
    let disturbed = |((talker, event), snr_db): ((&Mono, &Mono), &f32)| {
        signal::sum(&[talker, &signal::at_rms(&looped(event, talker.len()), RMS * db_to_gain(-snr_db))])
    };
    let disturbed: Vec<Mono> = talkers.iter().zip(&events).zip(EVENT_SNRS_DB.iter().cycle()).map(disturbed).collect();

    let systems: [(&str, System); 4] = [
        ("Untouched", Mono::clone),
        ("Voice", |input| kept(Latency::Studio, input)),
        ("Voice in Live", |input| kept(Latency::Live, input)),
        ("The defaults", |input| denoised(Latency::Studio, &Settings::default(), input)),
    ];
    println!("## Voice\n");
    for (title, clean, noisy) in [("VoiceBank-DEMAND", &clean, &noisy), ("Changing noise", &talkers, &disturbed)] {
        let mut table = Table::new([title, "PESQ", "STOI, %", "SDR, dB"]);
        for (name, system) in systems {
            let heard: Vec<Mono> = noisy.iter().map(system).collect();
            let sdr_db = mean(heard.iter().zip(clean).map(|(heard, clean)| scale_free_sdr_db(heard, clean)));
            table.row(name, speech_scores.cells(heard.iter().zip(clean))?.into_iter().chain([decibels(sdr_db)]));
        }
        println!("{table}");
    }

    let clean: Vec<Mono> = clean.iter().map(|voice| high_passed(voice, 80.0, 4)).collect();
    let mut table = Table::new(["Alone, in dB", "Studio", "Live"]);
    let heard = LATENCIES.map(|latency| clean.iter().map(|voice| kept(latency, voice)).collect::<Vec<_>>());
    let each = |measure: fn(&Mono, &Mono) -> f64| {
        heard.each_ref().map(|heard| Vec::from_iter(heard.iter().zip(&clean).map(|(a, b)| measure(a, b))))
    };
    table.row("Clean speech: the worst SDR", each(|heard, clean| sdr_db(heard, clean)).map(|all| decibels(least(all))));
    let air_db =
        |heard: &Mono, clean: &Mono| level_db(&high_passed(heard, 10_000.0, 8), &high_passed(clean, 10_000.0, 8));
    table.row("Clean speech: the change above 10 kHz", each(air_db).map(|all| decibels(mean(all))));
    let left_db = |latency| median(events.iter().map(|event| level_db(&kept(latency, event), event)));
    table.row("The noises: the median of what is left", LATENCIES.map(|latency| decibels(left_db(latency))));
    println!("{table}");
    Ok(())
}

fn kept(latency: Latency, input: &Mono) -> Mono {
    denoised(latency, &settings(|s: &mut Settings| (s.voice, s.reduction_db) = (true, 40.0)), input)
}

fn denoised(latency: Latency, settings: &Settings, input: &Mono) -> Mono {
    render::<Denoiser>(RATE_HZ, latency, settings, std::slice::from_ref(input)).remove(0)
}
