"""How far an estimate is from its target. Everything is per band: streams by channels by frames by bands."""

from dataclasses import dataclass

import torch
from torch import Tensor

from .bands import Bands
from .frames import Framing

# -95 dB or so: where the compressed magnitudes stop.
LEAST_POWER = 1e-7
# 47 dB under its mean power, a voice is no longer missed.
FAINTEST_VOICE = 2e-5


@dataclass
class Comparison:
    """Mean powers, scaled so that the whole example has a mean of about 1."""

    estimate: Tensor
    target: Tensor
    # The real part of the estimate times the target's conjugate.
    cross: Tensor


def error_db(pair: Comparison, bands: Bands, least: float) -> Tensor:
    """The waveform's error, in dB for each stream so that a nearly clean one counts as much as a noisy one."""
    error = (pair.estimate + pair.target - 2 * pair.cross) @ (bands.widths / bands.bins)
    return 10 * torch.log10(error.mean((1, 2)).clamp(min=0) + least).mean()


def compressed_error(pair: Comparison) -> Tensor:
    """Of magnitudes to the power 0.3, partly with their phase (Braun and Tashev, "A consolidated view of loss
    functions for supervised deep learning-based speech enhancement")."""
    estimate, target = torch.log(pair.estimate + LEAST_POWER), torch.log(pair.target + LEAST_POWER)
    cosine = ((pair.cross + LEAST_POWER) * torch.exp(-0.5 * (estimate + target))).clamp(-1, 1)
    estimate, target = torch.exp(0.15 * estimate), torch.exp(0.15 * target)
    return ((estimate - target) ** 2 + 0.3 * estimate * target * (1 - cosine)).mean()


class SpeechLoss:
    """The two above, and three from models of hearing speech."""

    def __init__(self, framing: Framing, bands: Bands) -> None:
        self.bands = bands
        hz = bands.centre_bins * framing.bin_width_hz
        shares = bands.widths / bands.bins

        def pooling(index: Tensor) -> Tensor:
            matrix = (index[:, None] == index[(hz > 90) & (hz < 8000)].unique()) * shares[:, None]
            return matrix[:, matrix.sum(0) > 0]

        barks = 13 * torch.atan(0.00076 * hz) + 3.5 * torch.atan((hz / 7500) ** 2)
        self.to_half_barks = pooling((2 * barks).floor())
        khz = (hz @ self.to_half_barks) / self.to_half_barks.sum(0) / 1000
        # Terhardt's threshold in quiet, for speech at 73 dB.
        self.threshold = 10 ** ((3.64 * khz**-0.8 - 6.5 * torch.exp(-0.6 * (khz - 3.3) ** 2) - 73) / 10)
        self.to_thirds = pooling((3 * torch.log2(hz.clamp(min=1) / 150)).round().clamp(-1, 15))[:, 1:-1]
        self.speech_range = shares * ((hz > 300) & (hz < 3300))

    def __call__(self, pair: Comparison) -> Tensor:
        perceptual = 1.1 * self.disturbance(pair) + 7 * self.envelope_mismatch(pair)
        errors = 12 * compressed_error(pair) + 0.05 * error_db(pair, self.bands, 1e-4)
        return errors + perceptual + 1.5 * self.dropouts(pair)

    def dropouts(self, pair: Comparison) -> Tensor:
        """How far whole frames fall short of the voice. A breath or a soft consonant is next to nothing in the other
        terms, so with them alone a network gates it whenever it is in doubt."""
        estimate, target = (power @ self.to_half_barks.sum(1) for power in (pair.estimate, pair.target))
        least = FAINTEST_VOICE * target.mean((1, 2), keepdim=True).clamp(min=0.1)
        shortfall = torch.log10((target + least) / (estimate + least))
        return (torch.relu(shortfall - 0.1) ** 1.5).mean()

    def disturbance(self, pair: Comparison) -> Tensor:
        """Differences of loudness that are not masked, with added sound counted more than lost sound (after
        Martín-Doñas, Gomez, Gonzalez and Peinado, "A deep learning loss function based on the perceptual evaluation
        of the speech quality")."""
        level = (pair.target @ self.speech_range).mean((1, 2))[:, None, None, None].clamp(min=0.1)
        estimate, target = (power @ self.to_half_barks / level for power in (pair.estimate, pair.target))
        heard, meant = (7.6 * (power + self.threshold) ** 0.23 for power in (estimate, target))
        audible = torch.relu((heard - meant).abs() - 0.25 * torch.minimum(heard, meant))
        excess = ((estimate + 5e-6) / (target + 5e-6)).clamp(max=8) ** 1.2
        frames = [
            torch.sqrt((audible**2).mean(-1) + 1e-6) * 1.4,
            (audible * excess * (excess - 2).clamp(0, 1)).mean(-1) * 0.65,
        ]
        # The worst moments of each syllable count most.
        syllables = [((frame.unfold(-1, 12, 6) + 1e-3) ** 4).mean(-1) ** 0.5 for frame in frames]
        return torch.stack(syllables).mean(-1).sqrt().sum(0).clamp(max=6).mean()

    def envelope_mismatch(self, pair: Comparison) -> Tensor:
        """One less the correlation of third-octave envelopes (after Taal, Hendriks, Heusdens and Jensen, "An algorithm
        for intelligibility prediction of time-frequency weighted noisy speech")."""
        envelopes = [(power @ self.to_thirds + 1e-9).sqrt().unfold(2, 18, 6) for power in (pair.estimate, pair.target)]
        speaks = (envelopes[1] ** 2).mean(-1).sum(-1, keepdim=True) > 0.01
        estimate, target = (
            torch.nn.functional.normalize(e - e.mean(-1, keepdim=True), dim=-1, eps=1e-4) for e in envelopes
        )
        return ((1 - (estimate * target).sum(-1)) * speaks).mean()


class SongLoss:
    def __init__(self, bands: Bands) -> None:
        self.bands = bands

    def __call__(self, pair: Comparison) -> Tensor:
        error = (pair.estimate + pair.target - 2 * pair.cross).sum(1).clamp(min=0)
        return 0.1 * error_db(pair, self.bands, 2e-3) + 0.5 * (error + 1e-4).sqrt().mean() + 2 * compressed_error(pair)


class NoteLoss:
    """Mostly the error of the bass, since that is what gets harmonics."""

    def __init__(self, framing: Framing, bands: Bands) -> None:
        self.bands = bands
        self.weights = bands.widths / (1 + (bands.centre_bins * framing.bin_width_hz / 180) ** 2)

    def __call__(self, pair: Comparison) -> Tensor:
        error = ((pair.estimate + pair.target - 2 * pair.cross) @ self.weights).clamp(min=0) / self.bands.bins
        each_stream = torch.log10(error.mean((1, 2)) + 1e-3)
        return 0.3 * each_stream.mean() + 2 * (error + 1e-4).sqrt().mean() + compressed_error(pair)
