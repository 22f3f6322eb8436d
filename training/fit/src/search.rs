//! A pattern search. A score is a whole render, so there is no gradient, and there are only about 16 constants.

use shared_dsp::fitting::{Fitted, Scale};

/// One for each sweep over the constants, on their own scales.
const STEPS: [f32; 5] = [0.3, 0.3, 0.2, 0.15, 0.1];
/// A move must gain this many dB, so that a constant that hardly matters does not wander with the material.
const LEAST_GAIN_DB: f64 = 0.003;

pub(crate) trait Trial {
    type Processor: Fitted;

    fn processor(&self) -> Self::Processor;

    /// In dB, and higher is better. `apply` gives a new processor the constants to be tried.
    fn score(&self, apply: &dyn Fn(&mut Self::Processor)) -> f64;
}

/// Starts from the values in the source.
pub(crate) fn fit<T: Trial>([training, validation]: [T; 2]) {
    let (mut names, mut scales, mut values) = (Vec::new(), Vec::new(), Vec::new());
    training.processor().visit_constants(&mut |name, scale, value| {
        names.push(name.to_owned());
        scales.push(scale);
        values.push(*value);
    });
    let score = |trial: &T, values: &[f32]| {
        trial.score(&|processor| {
            let mut values = values.iter();
            processor.visit_constants(&mut |_, _, value| *value = *values.next().expect("as many as before"));
        })
    };
    let mut best = score(&training, &values);
    println!("At the start: training {best:.3}, validation {:.3}", score(&validation, &values));
    for step in STEPS {
        for (index, &scale) in scales.iter().enumerate() {
            for step in [step, -step] {
                let mut moved = values.clone();
                moved[index] = rounded(moved_by(values[index], scale, step));
                let moved_score = score(&training, &moved);
                if moved_score > best + LEAST_GAIN_DB {
                    (values, best) = (moved, moved_score);
                    break;
                }
            }
        }
        println!("After steps of {step}: training {best:.3}, validation {:.3}", score(&validation, &values));
    }
    names.iter().zip(values).for_each(|(name, value)| println!("{name}: {value:?},"));
}

fn moved_by(value: f32, scale: Scale, step: f32) -> f32 {
    match scale {
        Scale::Linear => value + step * (0.2 + 0.5 * value.abs()),
        Scale::Ratio => value * step.exp(),
        Scale::Share => 1.0 / (1.0 + (1.0 / value - 1.0) * (-step).exp()),
    }
}

/// To three digits, so that what is printed is what was scored.
fn rounded(value: f32) -> f32 {
    format!("{value:.2e}").parse().expect("a number")
}

#[test]
fn a_step_and_its_opposite_move_each_kind_both_ways_within_its_bounds() {
    for scale in [Scale::Linear, Scale::Ratio, Scale::Share] {
        assert!(moved_by(0.9, scale, -0.3) < 0.9 && moved_by(0.9, scale, 0.3) > 0.9, "{scale:?}");
    }
    assert!(moved_by(0.99, Scale::Share, 3.0) < 1.0 && moved_by(0.01, Scale::Ratio, -3.0) > 0.0);
}
