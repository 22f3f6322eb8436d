//! The figures that the meter gives, and how to explain each.

use std::ops::RangeInclusive;

/// One figure of a [`Reading`](super::Reading). Each is documented by its name in the standard or the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Figure {
    /// The objective difference grade.
    Odg,
    /// The network's output, of which the grade is a sigmoid.
    DistortionIndex,
    /// BandwidthRefB.
    BandwidthRef,
    /// BandwidthTestB.
    BandwidthTest,
    /// Total NMRB.
    Nmr,
    /// WinModDiff1B.
    WinModDiff1,
    /// ADBB.
    Adb,
    /// EHSB.
    Ehs,
    /// AvgModDiff1B.
    AvgModDiff1,
    /// AvgModDiff2B.
    AvgModDiff2,
    /// RmsNoiseLoudB.
    NoiseLoudness,
    /// MFPDB.
    Mfpd,
    /// RelDistFramesB.
    RelDistFrames,
    /// ITDDist.
    Itd,
    /// ILDDist.
    Ild,
    /// IACCDist.
    Iacc,
    /// EITDDist.
    Eitd,
}

/// What a figure is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aspect {
    /// PEAQ's verdict on timbre.
    Grade,
    /// One of the eleven model outputs behind that verdict.
    Timbre,
    /// One of the four spatial cues.
    Space,
}

/// Which way a figure moves as the test gets closer to the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Better {
    /// Up.
    Higher,
    /// Down.
    Lower,
    /// It describes the reference.
    Neither,
}

/// How to show and explain a figure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FigureInfo {
    /// The figure itself.
    pub figure: Figure,
    /// Its name in JSON and CSV, which never changes.
    pub key: &'static str,
    /// Its name for people.
    pub name: &'static str,
    /// Empty for a pure number.
    pub unit: &'static str,
    /// The good direction.
    pub better: Better,
    /// What it is about.
    pub aspect: Aspect,
    /// The decimals worth showing.
    pub decimals: usize,
    /// A scale for plots, from no damage to heavy damage or the other way. Values can lie outside it.
    pub scale: RangeInclusive<f64>,
    /// What it says, in plain words.
    pub meaning: &'static str,
}

impl Figure {
    /// The four spatial cues.
    pub const CUES: [Self; 4] = [Self::Itd, Self::Ild, Self::Iacc, Self::Eitd];

    /// This figure's row of [`FIGURES`].
    pub fn info(self) -> &'static FigureInfo {
        &FIGURES[self as usize]
    }
}

impl FigureInfo {
    /// A value with the decimals worth showing, and without its unit.
    pub fn text(&self, value: f64) -> String {
        let steps = 10f64.powi(self.decimals as i32);
        // Adding zero turns -0 into 0.
        format!("{:.*}", self.decimals, (value * steps).round() / steps + 0.0)
    }
}

/// The nearest step of the ITU-R five-grade impairment scale.
pub fn grade_in_words(odg: f64) -> &'static str {
    const STEPS: [&str; 5] =
        ["imperceptible", "perceptible but not annoying", "slightly annoying", "annoying", "very annoying"];
    STEPS[((-odg).round() as usize).min(STEPS.len() - 1)]
}

/// Every figure: the grade, the model outputs in the standard's order, then the cues.
pub static FIGURES: &[FigureInfo] = &[
    FigureInfo {
        figure: Figure::Odg,
        key: "odg",
        name: "Grade (ODG)",
        unit: "",
        better: Better::Higher,
        aspect: Aspect::Grade,
        decimals: 2,
        scale: -4.0..=0.0,
        meaning: "How the change sounds overall: 0 is imperceptible, -4 very annoying",
    },
    FigureInfo {
        figure: Figure::DistortionIndex,
        key: "distortion_index",
        name: "Distortion index",
        unit: "",
        better: Better::Higher,
        aspect: Aspect::Grade,
        decimals: 2,
        scale: -4.0..=4.0,
        meaning: "The grade before it is squeezed into its scale",
    },
    FigureInfo {
        figure: Figure::BandwidthRef,
        key: "bandwidth_ref",
        name: "Reference bandwidth",
        unit: "bins",
        better: Better::Neither,
        aspect: Aspect::Timbre,
        decimals: 0,
        scale: 0.0..=921.0,
        meaning: "How high the reference reaches, at 23.4 Hz a bin",
    },
    FigureInfo {
        figure: Figure::BandwidthTest,
        key: "bandwidth_test",
        name: "Test bandwidth",
        unit: "bins",
        better: Better::Higher,
        aspect: Aspect::Timbre,
        decimals: 0,
        scale: 0.0..=921.0,
        meaning: "How much of that the test keeps",
    },
    FigureInfo {
        figure: Figure::Nmr,
        key: "nmr",
        name: "Noise to mask (NMR)",
        unit: "dB",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 1,
        scale: -24.0..=16.0,
        meaning: "The error against what the music hides: above 0 it is exposed",
    },
    FigureInfo {
        figure: Figure::WinModDiff1,
        key: "win_mod_diff1",
        name: "Modulation bursts",
        unit: "%",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 1,
        scale: 0.0..=100.0,
        meaning: "Change in flutter and roughness, stressing the worst moments",
    },
    FigureInfo {
        figure: Figure::Adb,
        key: "adb",
        name: "Distorted blocks (ADB)",
        unit: "log steps",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 2,
        scale: -0.5..=3.0,
        meaning: "How far above threshold the difference is when it is heard",
    },
    FigureInfo {
        figure: Figure::Ehs,
        key: "ehs",
        name: "Error harmonics (EHS)",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 2,
        scale: 0.0..=14.0,
        meaning: "How much the error has a pitch of its own",
    },
    FigureInfo {
        figure: Figure::AvgModDiff1,
        key: "avg_mod_diff1",
        name: "Modulation change",
        unit: "%",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 1,
        scale: 0.0..=60.0,
        meaning: "Average change in flutter and roughness",
    },
    FigureInfo {
        figure: Figure::AvgModDiff2,
        key: "avg_mod_diff2",
        name: "Modulation added",
        unit: "%",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 1,
        scale: 0.0..=1000.0,
        meaning: "Flutter added where the reference was steady",
    },
    FigureInfo {
        figure: Figure::NoiseLoudness,
        key: "noise_loudness",
        name: "Noise loudness",
        unit: "sone",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 2,
        scale: 0.0..=15.0,
        meaning: "How loud the added sound is beside the music",
    },
    FigureInfo {
        figure: Figure::Mfpd,
        key: "mfpd",
        name: "Detection (MFPD)",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 2,
        scale: 0.0..=1.0,
        meaning: "The chance of hearing a difference at the worst moment",
    },
    FigureInfo {
        figure: Figure::RelDistFrames,
        key: "rel_dist_frames",
        name: "Disturbed frames",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Timbre,
        decimals: 2,
        scale: 0.0..=1.0,
        meaning: "The share of the time in which some band's error is exposed",
    },
    FigureInfo {
        figure: Figure::Itd,
        key: "itd",
        name: "Time (ITD)",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Space,
        decimals: 3,
        scale: 0.0..=1.0,
        meaning: "How far sounds under 1.5 kHz moved, by arrival time: 0 to 2",
    },
    FigureInfo {
        figure: Figure::Ild,
        key: "ild",
        name: "Level (ILD)",
        unit: "dB",
        better: Better::Lower,
        aspect: Aspect::Space,
        decimals: 2,
        scale: 0.0..=6.0,
        meaning: "How far sounds over 2.5 kHz moved, by level between the ears",
    },
    FigureInfo {
        figure: Figure::Iacc,
        key: "iacc",
        name: "Width (IACC)",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Space,
        decimals: 3,
        scale: 0.0..=0.5,
        meaning: "How much wider or narrower the image became: 0 to 1",
    },
    FigureInfo {
        figure: Figure::Eitd,
        key: "eitd",
        name: "Envelope time (EITD)",
        unit: "",
        better: Better::Lower,
        aspect: Aspect::Space,
        decimals: 3,
        scale: 0.0..=1.0,
        meaning: "How far sounds over 1.5 kHz moved, by their envelopes: 0 to 2",
    },
];
