/// What a number means, and so how it is shown and typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Decibels.
    Db,
    /// Hertz.
    Hz,
    /// Milliseconds.
    Ms,
    /// Per cent: 100 is the whole.
    Percent,
    /// A place in the stereo image, from -100 (hard left) to 100 (hard right), written `L30`, `C` or `R60`.
    Pan,
    /// A whole number of things.
    Count,
}

impl Unit {
    /// The value as a user reads it, such as `-3.0 dB`, `1.25 kHz` or `L30`.
    pub fn format(self, value: f32) -> String {
        // Adding zero after rounding turns -0 into 0.
        let rounded = |decimals: i32| (value * 10f32.powi(decimals)).round() / 10f32.powi(decimals) + 0.0;
        match self {
            Self::Db => format!("{:.1} dB", rounded(1)),
            Self::Hz if rounded(0) >= 1000.0 => format!("{:.2} kHz", value / 1000.0),
            Self::Hz => format!("{} Hz", rounded(0)),
            // A delay between microphones is a matter of microseconds.
            Self::Ms if rounded(3).abs() < 2.0 && rounded(3) != rounded(1) => format!("{:.3} ms", rounded(3)),
            Self::Ms => format!("{:.1} ms", rounded(1)),
            Self::Percent => format!("{} %", rounded(0)),
            Self::Pan if rounded(1) == 0.0 => "C".to_owned(),
            Self::Pan => format!("{}{}", if value < 0.0 { 'L' } else { 'R' }, rounded(1).abs()),
            Self::Count => format!("{}", rounded(0)),
        }
    }

    /// Reads what a user typed, with or without the unit and in either case.
    pub fn parse(self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase().replace('\u{2212}', "-");
        let number = |digits: &str| digits.trim().parse::<f32>().ok();
        let suffixed = |suffixes: &[(&str, f32)]| {
            let scaled = |&(suffix, factor): &(&str, f32)| Some(number(text.strip_suffix(suffix)?)? * factor);
            suffixes.iter().find_map(scaled)
        };
        let with_unit = match self {
            Self::Db => suffixed(&[("db", 1.0)]),
            Self::Hz => suffixed(&[("khz", 1000.0), ("k", 1000.0), ("hz", 1.0)]),
            Self::Ms => suffixed(&[("ms", 1.0), ("s", 1000.0)]),
            Self::Percent => suffixed(&[("%", 1.0)]),
            Self::Pan => match text.split_at_checked(1) {
                Some(("c", "")) => Some(0.0),
                Some((side @ ("l" | "r"), amount)) => {
                    let amount = if amount.is_empty() { Some(100.0) } else { number(amount) };
                    amount.map(|amount| if side == "l" { -amount } else { amount })
                }
                _ => None,
            },
            Self::Count => None,
        };
        with_unit.or_else(|| number(&text)).filter(|value| value.is_finite())
    }
}
