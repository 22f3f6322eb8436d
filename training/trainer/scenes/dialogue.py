"""A voice under noise of any kind."""

import numpy as np
from numpy.random import Generator

from ..augment import Pool, at_level, gain, rms
from ..library import RATE_HZ, Audio, Library
from ..sources import Sources


class Dialogue:
    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        self.rng, self.sources = rng, (sources := Sources(library, rng, length))
        self.singers = Pool(sources.singing, rng, size=40)
        # Of each kind among any sounds, and in an ambience.
        odds = {
            sources.events: (0.43, 0),
            sources.recorded_steady_noise: (0.16, 0.45),
            sources.coloured_noise: (0.05, 0.2),
            self.gusts: (0.07, 0.05),
            sources.babble: (0.12, 0.27),
            sources.clatter: (0.11, 0),
            sources.hum: (0.02, 0.03),
            sources.music: (0.04, 0),
        }
        self.noises = [Pool(make, rng, uses=4, size=int(400 * share)) for make, (share, _) in odds.items()]
        self.odds, self.ambience_odds = (list(column) for column in zip(*odds.values(), strict=True))

    def gusts(self) -> Audio:
        sources = self.sources
        return at_level(sources.coloured_noise() * sources.wander(self.rng.uniform(2, 8), sources.log_uniform(0.05, 2)))

    def noise(self, odds: list[float]) -> Audio:
        pool = self.noises[self.rng.choice(len(self.noises), p=odds)]
        return np.roll(pool.draw(), self.rng.integers(self.sources.length))

    def disturbance(self) -> tuple[Audio, float]:
        """Any sounds, and the voice's level over them in dB."""
        rng, noise = self.rng, self.noise(self.odds)
        for _ in range(rng.choice([0, 0, 1, 1, 2])):
            noise += gain(rng.uniform(-20, 0)) * self.noise(self.odds)
        return noise, rng.uniform(20, 55) if self.sources.chance(0.1) else rng.triangular(-6, 4, 23)

    def ambience(self) -> tuple[Audio, float]:
        """Where most interviews are made: a room, a street or a vehicle, with a little going on in it."""
        rng, noise = self.rng, self.noise(self.ambience_odds)
        noise += gain(rng.uniform(-20, 0)) * self.noise(self.ambience_odds)
        if self.sources.chance(0.4):
            noise += gain(rng.uniform(-25, -6)) * self.noise(self.odds)
        return noise, rng.uniform(25, 55) if self.sources.chance(0.15) else rng.triangular(0, 14, 32)

    def __call__(self) -> tuple[Audio, Audio]:
        rng, chance = self.rng, self.sources.chance
        voice = (self.singers if chance(0.08) else self.sources.talkers).draw()
        lead_len = int(rng.uniform(0, 1.2) * RATE_HZ) * chance(0.5)
        voice = np.pad(voice, [(0, 0), (lead_len, 0)])[:, : voice.shape[1]]
        noise, snr_db = self.ambience() if chance(0.4) else self.disturbance()
        noise *= gain(-snr_db) / rms(noise)
        level = gain(rng.normal(-26, 4))
        if chance(0.06):
            voice, noise = 0 * voice, at_level(noise, -5)
        pair = np.concatenate([voice + noise, voice]) * level
        if chance(0.1):
            # A lower sample rate, or a codec.
            edge_db = self.sources.low_pass_db(rng.choice([3900, 7800, 7800, 11_000, 15_500]), 60)
            pair = np.fft.irfft(np.fft.rfft(pair) * self.sources.curve(edge_db))
        return pair[:1] + level * rng.normal(0, 0.1) * chance(0.05), pair[1:]
