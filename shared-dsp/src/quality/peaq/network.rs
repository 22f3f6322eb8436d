//! The standard's neural network, from the eleven model outputs to a grade.

use super::bands::energy;

pub(super) const OUTPUT_COUNT: usize = 11;
const TOTAL_NMR: usize = 2;

/// For each model output: the range that is scaled to 0..1, and its weights into the three hidden nodes.
const INPUTS: [(f64, f64, [f64; 3]); OUTPUT_COUNT] = [
    (393.916656, 921.0, [-0.502657, 0.436333, 1.219602]), // BandwidthRef
    (361.965332, 881.131226, [4.307481, 3.246017, 1.123743]), // BandwidthTest
    (-24.045116, 16.212030, [4.984241, -2.211189, -0.192096]), // TotalNMR
    (1.110661, 107.137772, [0.051056, -1.762424, 4.331315]), // WinModDiff1
    (-0.206623, 2.886017, [2.321580, 1.789971, -0.754560]), // ADB
    (0.074318, 13.933351, [-5.303901, -3.452257, -10.814982]), // EHS
    (1.113683, 63.257874, [2.730991, -6.111805, 1.519223]), // AvgModDiff1
    (0.950345, 1145.018555, [0.624950, -1.331523, -5.955151]), // AvgModDiff2
    (0.029985, 14.819740, [3.102889, 0.871260, -5.922878]), // RmsNoiseLoud
    (0.000101, 1.0, [-1.051468, -0.939882, -0.142913]),   // MFPD
    (0.0, 1.0, [-1.804679, -0.503610, -0.620456]),        // RelDistFrames
];
const HIDDEN_BIASES: [f64; 3] = [-2.518254, 0.654841, -2.207228];
const HIDDEN_WEIGHTS: [f64; 3] = [-3.817048, 4.107138, 4.629582];
const INDEX_BIAS: f64 = -0.307594;

/// The lowest index that the network can give.
const WORST_INDEX: f64 = INDEX_BIAS + HIDDEN_WEIGHTS[0];

pub(in crate::quality) fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

fn distortion_index(outputs: &[f64; OUTPUT_COUNT]) -> f64 {
    let hidden = |node: usize| {
        let terms =
            INPUTS.iter().zip(outputs).map(|((low, high, weights), x)| weights[node] * (x - low) / (high - low));
        HIDDEN_WEIGHTS[node] * sigmoid(HIDDEN_BIASES[node] + terms.sum::<f64>())
    };
    INDEX_BIAS + (0..HIDDEN_WEIGHTS.len()).map(hidden).sum::<f64>()
}

/// The distortion index, drawn to its worst in two cases that are not in the standard, since the network never met
/// them. It grades a silent test as fair, so the share of the audio that is lost counts as the worst. And it turns
/// back up when noise drowns the music, so past the end of its range the noise-to-mask ratio takes over.
pub(super) fn guarded_index(outputs: &[f64; OUTPUT_COUNT], lost_share: f64) -> f64 {
    let excess_noise_db = (outputs[TOTAL_NMR] - INPUTS[TOTAL_NMR].1).max(0.0);
    let validity = (1.0 - lost_share) / energy(excess_noise_db);
    WORST_INDEX + validity * (distortion_index(outputs) - WORST_INDEX)
}

pub(super) fn objective_difference_grade(distortion_index: f64) -> f64 {
    -3.98 + 4.2 * sigmoid(distortion_index)
}

#[test]
fn grades_agree_with_those_that_gstpeaq_printed() {
    for (outputs, grade) in [
        ([684.1, 684.1, -24.37, 3.731, -0.07418, 0.1619, 3.424, 5.12, 0.06874, 0.5434, 0.0], 0.077),
        ([656.0, 656.0, -3.724, 9.545, 1.956, 0.207, 4.952, 5.978, 2.416, 0.9083, 0.2117], -2.161),
        ([426.7, 426.7, -1.08, 7.703, 1.356, 0.8412, 6.494, 53.7, 0.09343, 0.999, 0.9626], -2.572),
    ] {
        assert!((objective_difference_grade(guarded_index(&outputs, 0.0)) - grade).abs() < 0.002);
    }
}
