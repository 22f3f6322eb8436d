"""A produced voice over a band, as mid and side."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from ..augment import NATURAL_SPEEDS, Pool, Spectrum, at_level, gain, rms
from ..library import RATE_HZ, Audio, Library, Shelf
from ..sources import Sources


def mid_and_side(audio: Audio) -> Audio:
    return np.stack([audio[0] + audio[-1], audio[0] - audio[-1]]) / 2


def panned(side_gain: float) -> Audio:
    """What takes mono to mid and side."""
    return np.array([[1], [side_gain]], np.float32)


class Songs:
    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        self.library, self.rng, self.sources = library, rng, Sources(library, rng, length)
        self.voices = Pool(self.voice, rng, uses=3)
        self.music = Pool(lambda: self.instrument(library.music), rng, uses=3)
        self.players = Pool(lambda: self.instrument(library.generated, distortion_odds=0.3), rng, uses=4, size=100)
        self.drums = Pool(lambda: self.instrument(library.drums), rng, uses=5, size=50)
        self.basses = Pool(lambda: self.instrument(library.bass), rng, uses=8, size=20)
        self.effects = Pool(self.sources.events, rng, size=20)

    def compressed(self, audio: Audio) -> Audio:
        powers = np.add.reduceat(audio[0] ** 2, np.arange(0, audio.shape[1], 256)) / 256
        level = np.sqrt(gaussian_filter1d(powers, self.rng.uniform(2, 15))) / rms(audio)
        gains = np.maximum(level, 0.25) ** -self.rng.uniform(0.2, 0.8)
        return at_level(audio * gains.repeat(256)[: audio.shape[1]])

    def late(self, seconds: float) -> Spectrum:
        radians = self.sources.hz * np.float32(-2 * np.pi * seconds)
        return np.cos(radians) + 1j * np.sin(radians)

    def voice(self) -> Audio:
        rng, sources, chance, library = self.rng, self.sources, self.sources.chance, self.library
        shelf = [library.singing, library.sung, library.speech][rng.choice(3, p=[0.42, 0.43, 0.15])]

        def performance(length: int) -> Audio:
            audio = sources.phrases(shelf, length, 1.5)
            audio = self.compressed(audio) if chance(0.7) else at_level(audio)
            return np.tanh(audio * sources.log_uniform(0.15, 1)) if chance(0.25) else audio

        dry = sources.spectrum(performance, NATURAL_SPEEDS if chance(0.6) else np.array([3 / 4, 4 / 5, 5 / 6]))
        tone_db = sources.tone_db(3, rng.normal(1, 1.2)) + sources.high_pass_db(sources.log_uniform(70, 220))
        dry = (sources.with_treble(dry) if chance(0.85) else dry) * sources.curve(tone_db)
        spectrum = dry * panned(rng.normal(0, 0.35 if chance(0.2) else 0.02))
        if chance(0.2):
            # A doubler, or an echo.
            seconds = rng.uniform(0.01, 0.04) if chance(0.5) else rng.uniform(0.07, 0.45)
            spectrum += dry * self.late(seconds) * (gain(rng.uniform(-16, -3)) * panned(rng.uniform(-1, 1)))
        if chance(0.8):
            spectrum += dry * mid_and_side(sources.rooms.draw()) * gain(rng.uniform(-22, -2))
        return sources.audio(spectrum)

    def instrument(self, shelf: Shelf, distortion_odds: float = 0) -> Audio:
        rng, sources, chance = self.rng, self.sources, self.sources.chance
        is_driven = chance(distortion_odds)

        def performance(length: int) -> Audio:
            audio = at_level(shelf.cut(rng, length))
            audio = np.tanh(audio * sources.log_uniform(0.5, 12)) if is_driven else audio
            return mid_and_side(np.tile(audio, -(-length // audio.shape[1]))[:, :length])

        tone_db = sources.tone_db(3.5, rng.normal(0.5, 1.2)) + is_driven * sources.low_pass_db(rng.uniform(3000, 6000))
        tone_db += sources.high_pass_db(sources.log_uniform(20, 160))
        spectrum = sources.spectrum(performance)
        if chance(0.2 if shelf is self.library.music else 0.6):
            spectrum += spectrum[:1] * mid_and_side(sources.rooms.draw()) * gain(rng.uniform(-20, -2))
        return sources.audio(spectrum * sources.curve(tone_db))

    def placed(self, pool: Pool[Audio], level_db: float, pan_spread: float) -> Audio:
        """At another width, pan and time."""
        pan = np.clip(self.rng.normal(0, pan_spread), -1, 1) * self.sources.chance(0.7)
        width = self.rng.choice([-1, 1]) * self.sources.log_uniform(0.15, 1.4)
        matrix = np.array([[1, 0], [pan, width]], np.float32) * gain(level_db + self.rng.normal(0, 3.5))
        return np.roll(matrix @ pool.draw(), self.rng.integers(self.sources.length), axis=1)

    def backing(self) -> Audio:
        chance, is_recorded = self.sources.chance, self.sources.chance(0.55)
        backing = self.placed(self.music, 0, 0.1) if is_recorded else self.placed(self.players, -2, 0.5)
        for pool, odds, level_db, pan_spread in (
            (self.players, 0.25 if is_recorded else 0.55, -4, 0.6),
            (self.drums, 0.35 if is_recorded else 0.8, -3, 0.05),
            (self.basses, 0.1 if is_recorded else 0.6, -3, 0.03),
        ):
            if chance(odds):
                backing += self.placed(pool, level_db, pan_spread)
        if chance(0.06):
            backing += self.effects.draw() * panned(self.rng.normal(0, 0.4))
        return at_level(backing)

    def __call__(self) -> tuple[Audio, Audio]:
        rng, chance = self.rng, self.sources.chance
        voice = np.roll(self.voices.draw(), rng.integers(RATE_HZ) * chance(0.5), axis=1)
        if chance(0.12):
            voice += self.placed(self.voices, -8, 0.5)
        voice *= gain(rng.normal(-3, 4.5)) * chance(0.88)
        pair = np.stack([voice + self.backing() * (0.01 if chance(0.02) else 1), voice]) * gain(rng.normal(-22, 3))
        pair[:, 1] *= 0 if chance(0.17) else rng.choice([-1, 1])
        if chance(0.2):
            edge_db = self.sources.low_pass_db(rng.choice([7800, 11_000, 15_500, 16_000, 18_000]), 60)
            pair = fft.irfft(fft.rfft(pair) * self.sources.curve(edge_db))
        return pair[0], pair[1]
