"""Random changes that turn one recording into many. Audio is channels by samples."""

from collections.abc import Callable
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from numpy.random import Generator
from scipy import fft

from .library import RATE_HZ, Audio, Library

# Ratios that keep the FFT's length smooth. Half of them lie between two semitones, or a network would learn that
# instruments keep to concert pitch. At 44.1 kHz its bins are a semitone and a half lower.
NATURAL_SPEEDS = np.array(
    [5 / 6, 7 / 8, 9 / 10, 11 / 12, 15 / 16, 63 / 64, 1, 33 / 32, 21 / 20, 13 / 12, 35 / 32, 9 / 8]
)
SPEEDS = np.append(NATURAL_SPEEDS, [3 / 4, 4 / 5, 13 / 16, 55 / 48, 7 / 6, 6 / 5, 39 / 32, 5 / 4])
WIDE_SPEEDS = np.append(SPEEDS, [1 / 2, 2 / 3, 4 / 3, 3 / 2])

Spectrum: TypeAlias = np.ndarray
Sound = TypeVar("Sound")


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def rms(audio: Audio) -> float:
    return float(np.sqrt(np.vdot(audio, audio) / audio.size)) + 1e-12


def at_level(audio: Audio, level_db: float = 0) -> Audio:
    return audio * (gain(level_db) / rms(audio))


class Pool(Generic[Sound]):
    """Making a sound costs more than mixing it, so each is used a few times, among many others."""

    def __init__(self, make: Callable[[], Sound], rng: Generator, uses: int = 3, size: int = 150) -> None:
        self.make, self.rng, self.uses, self.size = make, rng, uses, size
        self.sounds: list[Sound] = []

    def draw(self) -> Sound:
        if len(self.sounds) < self.size:
            self.sounds.append(self.make())
            return self.sounds[-1]
        index = self.rng.integers(self.size)
        if self.rng.random() * self.uses < 1:
            self.sounds[index] = self.make()
        return self.sounds[index]


class Shaper:
    """Works on the spectrum of a whole clip, where speed, tone and a room cost one pair of FFTs together."""

    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        self.library, self.rng, self.length = library, rng, length
        self.hz = fft.rfftfreq(length, 1 / RATE_HZ).astype(np.float32)
        self.curve_hz = np.geomspace(10, RATE_HZ / 2, 400)
        self.curve_index = np.searchsorted(self.curve_hz, self.hz).clip(max=len(self.curve_hz) - 1)
        self.seconds = np.arange(length, dtype=np.float32) / RATE_HZ
        self.rooms = Pool(self.room, rng, uses=6, size=40)

    def chance(self, odds: float) -> bool:
        return bool(self.rng.random() < odds)

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def spectrum(self, cut: Callable[[int], Audio], speeds: np.ndarray = SPEEDS) -> Spectrum:
        """Of what `cut` gives for a length, played at one of `speeds`."""
        length = round(self.length * self.rng.choice(speeds))
        spectrum = fft.rfft(cut(length), length)[:, : len(self.hz)]
        return np.pad(spectrum, [(0, 0), (0, len(self.hz) - spectrum.shape[1])])

    def audio(self, spectrum: Spectrum) -> Audio:
        return at_level(fft.irfft(spectrum, self.length))

    def white(self, channels: int = 1) -> Spectrum:
        return self.rng.standard_normal((channels, 2 * len(self.hz)), np.float32).view(np.complex64)

    def curve(self, db: np.ndarray) -> np.ndarray:
        return (10 ** (db / 20)).astype(np.float32)[self.curve_index]

    def tone_db(self, spread_db: float, tilt_db_per_octave: float = 0) -> np.ndarray:
        """A random equaliser, at `curve_hz`."""
        octaves = np.log2(self.curve_hz / 1000)
        db = tilt_db_per_octave * octaves.clip(self.rng.uniform(-6, -3), self.rng.uniform(2, 5))
        for _ in range(6):
            centre, width = self.rng.uniform(-4.5, 4.5), self.log_uniform(0.25, 2)
            db += self.rng.normal(0, spread_db) * np.exp(-(((octaves - centre) / width) ** 2))
        return db

    def high_pass_db(self, hz: float, order: int = 2) -> np.ndarray:
        return -10 * np.log10(1 + (hz / self.curve_hz) ** (2 * order))

    def low_pass_db(self, hz: float, order: int = 2) -> np.ndarray:
        return -10 * np.log10(1 + (self.curve_hz / hz) ** (2 * order))

    def with_treble(self, spectrum: Spectrum) -> Spectrum:
        """Carries a recording that a codec cut off on up to the top, with copies of its highest 3 kHz."""
        step = int(500 / self.hz[1])
        levels = abs(spectrum[0, : len(self.hz) // step * step : 8]) ** 2
        levels = np.array([part.mean() for part in np.array_split(levels, len(self.hz) // step)])
        edge = int(np.flatnonzero(levels >= 0.002 * levels[10:18].mean())[-1]) - 1
        if edge >= 20:
            fall = gain(self.rng.uniform(-8, -1))
            for start in range(edge * step, len(self.hz), 6 * step):
                part = spectrum[:, start : start + 6 * step]
                part[:] = fall * spectrum[:, start - 6 * step :][:, : part.shape[1]]
        return spectrum

    def room(self) -> Spectrum:
        """Two channels of reverberation with a gain of 1, and no direct sound."""
        if self.chance(0.2):
            response = self.library.rooms.pick(self.rng).samples[[0, -1]].astype(np.float32)
            response[:, : abs(response[0]).argmax() + 120] = 0
        else:
            decay_seconds = self.log_uniform(0.15, 2.2)
            seconds = self.seconds[: int(decay_seconds * RATE_HZ)]
            noise = self.rng.standard_normal((2, len(seconds)), np.float32)
            # Sparse at first, as reflections are.
            noise *= self.rng.random(noise.shape) < 0.02 + seconds * self.log_uniform(3, 50)
            envelope = 10 ** (-3 * seconds / decay_seconds) * (seconds > self.log_uniform(0.002, 0.04))
            response = (noise * envelope).astype(np.float32)
        damping = self.curve(self.low_pass_db(self.log_uniform(2500, 14_000), 1))
        return fft.rfft(response / (rms(response) * response.shape[1] ** 0.5), self.length) * damping

    def wander(self, spread_db: float, seconds: float) -> Audio:
        """A gain that moves at random, about once in `seconds`."""
        points = self.rng.normal(0, spread_db, int(self.seconds[-1] / seconds) + 2)
        coarse = 10 ** (np.interp(self.seconds[::32] / seconds, np.arange(len(points)), points) / 20)
        return coarse.astype(np.float32).repeat(32)[: self.length]
