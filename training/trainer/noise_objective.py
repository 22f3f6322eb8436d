"""The steady-noise estimate, as shared-dsp/src/denoise/noise/tracker.rs makes it, and its loss."""

import math

import torch
from torch import Tensor
from torch.nn.functional import avg_pool2d, huber_loss

from .bands import Bands
from .features import QUIETEST_POWER
from .frames import Framing

MEMORY_SECONDS = 2.0
GREATEST_LOG_WEIGHT = 10.0
# Steps that lie this far above the floor count a quarter, and louder ones soon nothing.
QUIET_RATIO = 8.0
GREATEST_SHARE = 3.0
SHARE_BIAS = 2.0
LEAST_SHARE = 1e-7
VALLEY_BANDS = 9
ABOVE_FLOOR_FEATURE = 3
# Noise that lies this far under the sound may as well be none.
HARMLESS_SHARE = 0.02
# Too high an estimate takes away music, and too low a one only leaves noise.
OVERESTIMATE_COST = 1.6


def box_mean(values: Tensor, steps: int, bands: int) -> Tensor:
    return avg_pool2d(values, (steps, bands), 1, (steps // 2, bands // 2), count_include_pad=False)


def share(log_odds: Tensor) -> Tensor:
    return torch.sigmoid(log_odds - SHARE_BIAS) + LEAST_SHARE


def gains_like_auto(noise: Tensor, power: Tensor, mean_power: Tensor) -> Tensor:
    """A sketch of Auto at 12 dB, which goes by a band's surroundings more than by the band. With a gentler rule here,
    the network would learn to overestimate."""
    level = 0.2 * power.log() + 0.4 * mean_power.log() + 0.4 * box_mean(power, 1, VALLEY_BANDS).log()
    return 1 - 0.75 * torch.sigmoid(2 * (torch.log(noise + 1e-6 * power) - level) + 3)


class NoiseEstimate:
    """The outputs say how much each step counts in a running mean of its band, how much of that mean is noise, how
    much of the valleys between the mean's peaks, and how far noise that was seen higher up goes on under the band."""

    def __init__(self, framing: Framing, bands: Bands, frames_per_step: int) -> None:
        self.framing, self.bands, self.frames_per_step = framing, bands, frames_per_step
        self.kept = math.exp(-framing.hop_seconds * frames_per_step / MEMORY_SECONDS)
        self.sums: Tensor | None = None

    def reset(self) -> None:
        self.sums = None

    def prepare(self, mix: Tensor, target: Tensor, spectra: Tensor) -> list[Tensor]:
        def per_step(spectra: Tensor) -> Tensor:
            return self.bands.powers(spectra).unflatten(1, (-1, self.frames_per_step)).mean(2) + QUIETEST_POWER

        power, noise = per_step(spectra), per_step(self.framing.spectra(target))
        return [power, noise, box_mean(power, 5, 1), box_mean(noise, 11, 1)]

    def estimate(self, power: Tensor, features: Tensor, outputs: Tensor) -> Tensor:
        log_weight, mean_log_odds, valley_log_odds, level_log_odds = outputs.split(1, 1)
        quiet = QUIET_RATIO * torch.exp2(-5 * (features[:, ABOVE_FLOOR_FEATURE, None] + 0.5))
        weight = torch.exp(log_weight.clamp(-GREATEST_LOG_WEIGHT, GREATEST_LOG_WEIGHT)) * quiet / (1 + quiet) ** 2
        ages = torch.arange(power.shape[2])[:, None] - torch.arange(power.shape[2])
        sums = (self.kept**ages).tril() @ torch.cat([weight, weight / power], 1)
        if self.sums is not None:
            sums = sums + self.sums * self.kept ** (ages[:, :1] + 1)
        self.sums = sums[:, :, -1:].detach()
        # In units of the step's mean power, so that the gradients of the reciprocals stay finite.
        unit = power.mean(-1, keepdim=True)
        mean = sums[:, :1] / (sums[:, 1:] * unit)
        valleys = 1 / box_mean(1 / mean, 1, VALLEY_BANDS)
        seen = GREATEST_SHARE * (share(mean_log_odds) * mean + share(valley_log_odds) * valleys)
        from_above = (1 / box_mean(1 / (seen + 1e-12), 1, VALLEY_BANDS)).flip(-1).cummax(-1).values.flip(-1)
        return unit * (seen + torch.sigmoid(level_log_odds) * torch.relu(from_above - seen))

    def loss(self, prepared: list[Tensor], outputs: Tensor, steps: slice) -> Tensor:
        power, noise, mean_power, mean_noise, features = (part[:, :, steps] for part in prepared)
        estimate = self.estimate(power, features, outputs)
        harmless = HARMLESS_SHARE * mean_power + 1e-9 * mean_power.amax(-1, keepdim=True)
        error = torch.log((estimate + harmless) / (mean_noise + harmless))
        distance = huber_loss(error * torch.where(error > 0, OVERESTIMATE_COST, 1), 0 * error, delta=0.3) / 0.3

        # The error that the gains would leave. In dB, so that harm to a clean recording counts.
        gains = gains_like_auto(estimate, power, mean_power)
        wrong = ((1 - gains) ** 2 * (power - noise).clamp(min=0) + gains**2 * noise) @ self.bands.widths.float()
        whole = (power @ self.bands.widths.float()).sum((1, 2))
        return distance + 0.13 * (10 * torch.log10(wrong.sum((1, 2)) / whole + 3e-5)).mean()
