"""Mono voices, noises and music of one length, each at a level of 1."""

import numpy as np
from numpy.random import Generator

from .augment import NATURAL_SPEEDS, WIDE_SPEEDS, Pool, Shaper, at_level, gain, rms
from .library import RATE_HZ, Audio, Library, Shelf

# The least and the greatest of each.
BREATH_FORMANTS_HZ = np.array([[450, 1400, 2300, 3300], [900, 1950, 2900, 4200]])


class Sources(Shaper):
    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        super().__init__(library, rng, length)
        self.talkers = Pool(self.speech, rng)

    def phrases(self, shelf: Shelf, length: int, longest_gap_seconds: float, breath_odds: float = 0) -> Audio:
        """Recordings one after another, with gaps."""
        audio, end = np.zeros((1, length), np.float32), 0
        while end < length - RATE_HZ // 2:
            if breath_odds and self.chance(breath_odds) and end < length - RATE_HZ:
                breath = self.breath()
                audio[0, end : end + len(breath)] = breath
                end += len(breath) + int(self.rng.uniform(0, 0.15) * RATE_HZ)
            part = shelf.cut(self.rng, length - end).mean(axis=0)
            part[:240] *= np.linspace(0, 1, 240)[: len(part)]
            audio[0, end : end + len(part)] = at_level(part, self.rng.normal(0, 2.5))
            end += len(part) + int(self.rng.uniform(0, longest_gap_seconds) * RATE_HZ)
        return audio

    def breath(self) -> Audio:
        """Air through a mouth that is about to speak. Most of our talkers' own were cut off or gated."""
        rng, length = self.rng, 2400 * self.rng.integers(4, 11)
        hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
        formants_hz = rng.uniform(0.9, 1.2) * rng.uniform(BREATH_FORMANTS_HZ[0], BREATH_FORMANTS_HZ[1])
        peaks = [gain(rng.normal(0, 4)) / (1 + ((hz - at) / rng.uniform(80, 300)) ** 2) for at in formants_hz]
        tone = (np.sum(peaks, axis=0) + self.log_uniform(0.05, 0.4)) * hz / (hz + 300) / (1 + (hz / 4500) ** 2)
        swell = np.sin(np.pi * np.linspace(0, 1, length) ** rng.uniform(0.7, 1.8)) ** 2
        return at_level(np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * tone) * swell, rng.uniform(-44, -22))

    def looped(self, shelf: Shelf, length: int) -> Audio:
        """One channel of one recording, forwards and backwards so that it has no seam."""
        part = shelf.cut(self.rng, length)
        part = part[self.rng.integers(len(part))]
        if len(part) < length:
            part = part[len(part) // 20 : -len(part) // 20]
        return np.resize(np.concatenate([part, part[::-1]]), (1, length))

    def voice(self, shelf: Shelf) -> Audio:
        spectrum = self.spectrum(lambda length: self.phrases(shelf, length, 1.0, breath_odds=0.55), NATURAL_SPEEDS)
        tone_db = self.tone_db(2.5, self.rng.normal(0, 1)) + self.high_pass_db(self.log_uniform(20, 100))
        if self.chance(0.5):
            # The proximity effect of a close microphone.
            tone_db += self.rng.uniform(0, 14) / (1 + (self.curve_hz / 180) ** 2)
        if self.chance(0.08):
            tone_db += self.low_pass_db(self.rng.choice([3600, 7500, 7500]), 20)
        spectrum = (self.with_treble(spectrum) if self.chance(0.75) else spectrum) * self.curve(tone_db)
        if self.chance(0.15):
            spectrum *= 1 + gain(self.rng.uniform(-22, -5)) * self.rooms.draw()[:1]
        return self.audio(spectrum)

    def speech(self) -> Audio:
        return self.voice(self.library.speech)

    def singing(self) -> Audio:
        return self.voice(self.library.singing)

    def coloured_noise(self) -> Audio:
        if self.chance(0.15):
            return self.audio(self.white())
        tone_db = self.tone_db(5, self.rng.uniform(-9, 1)) + self.high_pass_db(self.log_uniform(10, 100))
        return self.audio(self.white() * self.curve(tone_db))

    def buzz(self, hz: float, wow: float) -> Audio:
        """A steady note with partials of random strength."""
        orders = np.arange(1, int(min(self.log_uniform(3, 120), 16_000 / hz + 1)) + 1)
        partials = orders ** -self.rng.uniform(0.3, 2) * 10 ** (
            self.rng.normal(0, self.rng.uniform(0, 8), len(orders)) / 20
        )
        partials[1::2] *= self.rng.choice([1, 1, 0.1])
        cycle = np.fft.irfft(np.pad(partials * np.exp(2j * np.pi * self.rng.random(len(orders))), (1, 0)), 1 << 16)
        turns = np.cumsum(1 + wow * np.log(self.wander(8, 0.4)), dtype=np.float64) * (hz / RATE_HZ)
        return at_level(cycle.astype(np.float32)[(turns * (1 << 16)).astype(np.int64) & 0xFFFF][None])

    def hum(self) -> Audio:
        hz = self.rng.choice([50, 60, 100, 120, *[self.log_uniform(25, 200)] * 4, self.log_uniform(200, 16_000)])
        lines = self.buzz(hz, self.rng.choice([0, 0, 0.001, 0.004]))
        return at_level(lines + gain(self.rng.uniform(-40, 0)) * self.coloured_noise())

    def recorded_steady_noise(self) -> Audio:
        spectrum = self.spectrum(lambda length: self.looped(self.library.steady_noise, length))
        return self.audio(spectrum * self.curve(self.tone_db(4, self.rng.normal(-0.5, 1.5))))

    def events(self) -> Audio:
        """Noise that will not hold still: one sound over and over, or several."""
        shelf = self.library.changing_noise
        if self.chance(0.5):
            shelf = Shelf([shelf.pick(self.rng)])
        spectrum = self.spectrum(
            lambda length: self.phrases(shelf, length, self.rng.choice([0.05, 0.3, 1.5])), WIDE_SPEEDS
        )
        if self.chance(0.35):
            spectrum *= 1 + gain(self.rng.uniform(-12, 8)) * self.rooms.draw()[:1]
        return self.audio(spectrum * self.curve(self.tone_db(4, self.rng.normal(0, 1.2))))

    def clatter(self) -> Audio:
        """Struck things: clicks, knocks, dishes and bells."""
        audio = np.zeros((1, self.length), np.float32)
        for _ in range(self.rng.integers(1, 4)):
            ring_seconds = self.log_uniform(0.004, 0.6)
            seconds = self.seconds[: int(5 * ring_seconds * RATE_HZ)]
            strike = self.rng.standard_normal(len(seconds), np.float32) * np.exp(
                -seconds / self.log_uniform(3e-4, 0.02)
            )
            lowest_hz = self.log_uniform(80, 3000)
            for _ in range(self.rng.integers(8)):
                hz, seconds_to_fade = lowest_hz * self.log_uniform(1, 7), ring_seconds * self.rng.uniform(0.2, 1)
                strike += (
                    self.rng.normal(0, 0.4) * np.sin(2 * np.pi * hz * seconds) * np.exp(-seconds / seconds_to_fade)
                )
            for start in self.rng.integers(self.length, size=int(self.log_uniform(3, 6 + 0.5 / ring_seconds))):
                audio[0, start : start + len(strike)] += gain(self.rng.normal(0, 5)) * strike[: self.length - start]
        room = 1 + gain(self.rng.uniform(-20, 3)) * self.rooms.draw()[:1]
        return self.audio(self.spectrum(lambda _: audio, np.ones(1)) * room * self.curve(self.tone_db(5, -1.5)))

    def babble(self) -> Audio:
        """A room full of people, none of them near."""
        crowd = np.zeros((1, self.length), np.float32)
        for _ in range(int(self.log_uniform(4, 16))):
            crowd += gain(self.rng.normal(0, 2.5)) * np.roll(self.talkers.draw(), self.rng.integers(self.length))
        room = self.rng.uniform(0, 0.5) + self.rooms.draw()[:1]
        return self.audio(self.spectrum(lambda _: crowd, np.ones(1)) * room * self.curve(self.tone_db(3, -0.7)))

    def music(self) -> Audio:
        library = self.library
        shelves = [
            [library.music],
            [library.generated],
            [library.generated, library.drums],
            [library.drums],
            [library.bass],
        ]
        chosen = shelves[self.rng.choice(len(shelves), p=[0.42, 0.28, 0.2, 0.06, 0.04])]

        def band(length: int) -> Audio:
            parts = [self.phrases(shelf, length, 0) for shelf in chosen]
            if self.chance(0.15):
                parts[0] = np.tanh(parts[0] * self.log_uniform(0.5, 10))  # an overdriven amplifier
            return np.sum([part * (gain(self.rng.normal(0, 3)) / rms(part)) for part in parts], axis=0)

        spectrum = self.spectrum(band)
        if self.chance(0.5):
            spectrum *= 1 + gain(self.rng.uniform(-15, 3)) * self.rooms.draw()[:1]
        spectrum = self.with_treble(spectrum) if self.chance(0.4) else spectrum
        return self.audio(spectrum * self.curve(self.tone_db(3, self.rng.normal(0.3, 1))))
