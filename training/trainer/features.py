"""What a network is shown of each band. shared-dsp/src/network/features.rs is the same, and a test there holds the two
equal. Levels are base-2 logarithms of power. Only their differences are shown, so the input's gain has no effect."""

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .bands import Bands
from .frames import Framing

MONO_FEATURES, STEREO_FEATURES = 9, 12
QUIETEST_POWER = 1e-18
# Bands below this one hold rumble and DC, which must not set the scale.
FIRST_LOUDNESS_BAND = 4
PEAK_FALL_PER_SECOND = 0.7
RANGE_UNDER_PEAK = 30.0
MEAN_SECONDS, SMOOTHING_SECONDS = 1.0, 0.08
FLOOR_RISES_PER_SECOND = np.array([2.0, 0.3], np.float32)[:, None, None]


@dataclass
class Memory:
    """Streams by bands."""

    steps: int
    peak: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray
    smoothed: np.ndarray
    floors: np.ndarray


class Features:
    def __init__(self, framing: Framing, bands: Bands, frames_per_step: int) -> None:
        self.bands, self.frames_per_step = bands, frames_per_step
        self.step_seconds = framing.hop_seconds * frames_per_step
        turns = torch.arange(bands.bins) * framing.hop_len % framing.frame_len / framing.frame_len
        self.rotation = torch.exp(-2j * torch.pi * turns)
        self.memory: Memory | None = None

    def reset(self) -> None:
        self.memory = None

    def measure(self, spectra: Tensor) -> Tensor:
        """From the spectra of one channel, or of mid and side, to measures by steps by bands."""
        mid, above = spectra[0, :, : self.bands.bins], spectra[0, :, 1 : self.bands.bins + 1]
        earlier = torch.nn.functional.pad(mid[:-1], (0, 0, 1, 0))
        sides = spectra[1:, :, : self.bands.bins]
        products = [mid * earlier.conj() * self.rotation, mid * above.conj(), *(mid * side.conj() for side in sides)]
        means = [self.bands.means(part.contiguous()) for product in products for part in (product.real, product.imag)]
        return torch.stack([*self.bands.powers(spectra), *means]).unflatten(1, (-1, self.frames_per_step)).mean(2)

    def __call__(self, measures: Tensor) -> Tensor:
        """From measures by streams by steps by bands, to steps by streams by features by bands."""
        is_stereo = len(measures) == 8
        power, side_power = measures[0] + QUIETEST_POWER, measures[1] * is_stereo
        products = measures[1 + is_stereo :].split(2)
        peak, levels = self.follow_levels(power.numpy(), (power + side_power).numpy())
        least = torch.exp2(peak - RANGE_UNDER_PEAK)

        def coherence(product: Tensor, power: Tensor) -> Tensor:
            ratio = product / (power + least)
            return ratio * torch.rsqrt(ratio[0] ** 2 + ratio[1] ** 2 + 0.25)

        features = [levels, coherence(products[0], power), coherence(products[1], power)]
        if is_stereo:
            width = torch.log2((side_power + least) / (power + least)).clamp(-12, 12) / 4 + 0.5
            features += [width[None], coherence(products[2], power + side_power)]
        return torch.cat(features).permute(2, 1, 0, 3)

    def follow_levels(self, power: np.ndarray, whole_power: np.ndarray) -> tuple[Tensor, Tensor]:
        loudness = np.log2(whole_power[..., FIRST_LOUDNESS_BAND:].sum(-1, keepdims=True))
        peaks, rows = np.empty_like(loudness), np.empty((5, *power.shape), np.float32)
        if self.memory is None:
            zeros = np.zeros_like(power[:, 0])
            self.memory = Memory(0, loudness[:, 0], zeros, zeros, zeros, np.stack([zeros, zeros]) + np.inf)
        memory, seconds = self.memory, self.step_seconds
        for step in range(power.shape[1]):
            memory.steps += 1
            memory.peak = peaks[:, step] = np.maximum(loudness[:, step], memory.peak - PEAK_FALL_PER_SECOND * seconds)
            level = np.log2(power[:, step] + np.exp2(memory.peak - RANGE_UNDER_PEAK))
            slow, quick = (
                max(1 / memory.steps, -math.expm1(-seconds / time)) for time in (MEAN_SECONDS, SMOOTHING_SECONDS)
            )
            memory.mean = memory.mean + slow * (level - memory.mean)
            memory.deviation = memory.deviation + slow * (abs(level - memory.mean) - memory.deviation)
            memory.smoothed = memory.smoothed + quick * (level - memory.smoothed)
            # At first a floor rises freely, so that a fade-in does not hold it down.
            rises = FLOOR_RISES_PER_SECOND * seconds + 2 / memory.steps
            memory.floors = np.minimum(memory.smoothed, memory.floors + rises)
            rows[0, :, step] = (level - memory.peak) / 5 + 3
            rows[1, :, step] = (level - memory.mean) / 3
            rows[2, :, step] = memory.deviation / 1.5 - 1
            rows[3:, :, step] = (level - memory.floors) / 5 - 0.5
        return torch.from_numpy(peaks), torch.from_numpy(rows)
