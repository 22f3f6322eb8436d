"""Any programme over steady noise, or over none. What counts as noise is defined here: it is what was there before the
programme or goes on under it. A sound that starts far above the floor, with nothing over it, is programme. So is
any tone for its first second, since until then it may as well be a note."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from ..augment import Pool, at_level, gain
from ..library import RATE_HZ, Audio, Library
from ..sources import Sources


class Steady:
    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        self.rng, self.sources = rng, (sources := Sources(library, rng, length))
        sources.talkers.size = 50
        self.music, self.singers = Pool(self.band, rng, size=80), Pool(sources.singing, rng, size=10)
        self.events, self.drones = Pool(sources.events, rng, size=10), Pool(self.drone, rng, size=20)
        odds = {
            sources.recorded_steady_noise: 0.46,
            sources.coloured_noise: 0.25,
            sources.hum: 0.26,
            sources.babble: 0.03,
        }
        self.noises = [Pool(make, rng, uses=4, size=int(100 * share)) for make, share in odds.items()]
        self.odds = list(odds.values())
        self.hiss = sources.audio(sources.white())

    def noise(self) -> Audio:
        return self.noises[self.rng.choice(len(self.noises), p=self.odds)].draw()

    def drone(self) -> Audio:
        """A held note or chord."""
        lowest_hz = self.sources.log_uniform(30, 500)
        semitones = [0, *self.rng.choice([7, 12, 15, 16, 19, 24, 28, 36], self.rng.choice([0, 0, 2, 3]))]
        notes = [self.sources.buzz(lowest_hz * 2 ** (step / 12), self.rng.choice([0, 0.002])) for step in semitones]
        return at_level(np.sum(notes, axis=0))

    def flutes(self) -> Audio:
        """A chord of up to six pure tones, as of an organ's flute stops."""
        lowest_hz, seconds = self.sources.log_uniform(30, 300), np.arange(self.sources.length) / RATE_HZ
        semitones = [0, *self.rng.integers(3, 40, self.rng.integers(6))]
        turns = [(lowest_hz * 2 ** (step / 12) * seconds % 1).astype(np.float32) for step in semitones]
        tones = [gain(self.rng.normal(0, 4)) * np.sin(2 * np.pi * turn) for turn in turns]
        return at_level(np.sum(tones, axis=0)[None])

    def rise(self, start_seconds: float, seconds: float) -> Audio:
        return ((self.sources.seconds - float(start_seconds)) / seconds).clip(0, 1)

    def held_sound(self, start_seconds: float) -> Audio:
        """A drone, or a wash such as a cymbal, applause or a wave."""
        sources, rng = self.sources, self.rng
        if sources.chance(0.5):
            sound, decay_db_per_second = self.drones.draw(), rng.choice([0, 0, 1.5])
        else:
            sound, decay_db_per_second = self.noises[rng.integers(2)].draw(), rng.choice([0, rng.uniform(1, 12)])
        envelope = self.rise(start_seconds, sources.log_uniform(0.002, 0.7))
        envelope *= np.exp((sources.seconds - start_seconds).clip(0) * float(-0.115 * decay_db_per_second))
        return sound * (envelope * (1 - self.rise(start_seconds + rng.uniform(4, 20), sources.log_uniform(0.02, 2))))

    def band(self) -> Audio:
        """Some play an octave down, where held chords are as dense as rumble."""
        music = self.sources.music()
        if self.sources.chance(0.15):
            return self.sources.audio(self.sources.spectrum(lambda length: music[:, :length], np.array([1 / 2])))
        return music

    def piece(self) -> Audio:
        """Some have a pedal note, which only its level and its slight swell tell from hum."""
        music, rng = self.music.draw(), self.rng
        if self.sources.chance(0.15):
            swell = self.sources.wander(rng.uniform(0.5, 3), rng.uniform(0.5, 3))
            return at_level(music + gain(rng.uniform(-12, 2)) * self.drones.draw() * swell)
        return music

    def programme(self, is_music: bool, start_seconds: float) -> Audio:
        others = [self.sources.talkers, self.singers, self.events]
        sound = self.piece() if is_music else others[self.rng.choice(3, p=[0.77, 0.13, 0.1])].draw()
        sound = np.pad(sound, [(0, 0), (int(start_seconds * RATE_HZ), 0)])[:, : sound.shape[1]]
        if self.sources.chance(0.25):
            sound = sound * (1 - self.rise(self.rng.uniform(8, 16), self.sources.log_uniform(0.03, 3)))
        return sound * self.rise(
            start_seconds, self.sources.log_uniform(0.003, 1 if self.sources.chance(0.3) else 0.01)
        )

    def __call__(self) -> tuple[Audio, Audio]:
        rng, sources, chance = self.rng, self.sources, self.sources.chance
        pool = self.noises[rng.choice(len(self.noises), p=self.odds)]
        is_hiss, is_music = chance(0.18), chance(0.66)
        noise = np.roll(self.hiss, rng.integers(sources.length)) if is_hiss else pool.draw()
        tones = noise * (pool is self.noises[2] and not is_hiss)
        if chance(0.25):
            noise = noise + gain(rng.uniform(-20, -2)) * self.noises[rng.integers(2)].draw()
        if chance(0.3):
            noise = noise + gain(rng.uniform(-45, -15)) * np.roll(self.hiss, rng.integers(sources.length))
        if chance(0.2) and not tones.any():
            noise = noise * sources.wander(rng.uniform(0.5, 2), rng.uniform(1, 4))
        snr_db, start_seconds = rng.triangular(-2, 14, 42), rng.uniform(0.1, 1 if chance(0.5) else 4.5) * chance(0.45)
        if is_music and tones.any() and start_seconds < 1:
            snr_db += 10  # any louder, and it may as well be a note
        change_seconds, kind = rng.uniform(1.5, 9), rng.random()
        if kind < 0.22:
            programme, snr_db = self.programme(is_music, start_seconds), rng.choice([rng.uniform(45, 80), 130])
        elif kind < 0.33:
            programme, snr_db = self.held_sound(rng.uniform(0.5, 4)), rng.uniform(22, 65)
        elif kind < 0.37:
            # Held from the first sample, but with no floor of noise, which hum always has.
            over_it = self.programme(is_music, 0) * gain(rng.uniform(-10, 5)) * chance(0.4)
            programme, snr_db = (self.flutes() if chance(0.5) else self.drones.draw()) + over_it, rng.uniform(75, 130)
        elif kind < 0.40:
            programme, snr_db = 0 * noise, rng.uniform(10, 35)
        elif kind < 0.52:
            # Applause or rain stops, and the music begins.
            programme, snr_db = self.programme(is_music, change_seconds), rng.uniform(-3, 15)
            noise = noise * (
                1 - self.rise(change_seconds - rng.uniform(0, 0.5) * chance(0.5), sources.log_uniform(0.003, 0.7))
            )
        elif kind < 0.56:
            # A machine is switched on, or the tape begins.
            programme, snr_db = (
                self.programme(is_music, start_seconds + change_seconds * chance(0.4)),
                rng.uniform(10, 30),
            )
            noise = noise * self.rise(change_seconds, 0.05) + gain(rng.uniform(-45, -10)) * self.noises[1].draw()
            tones *= 0
        elif kind < 0.63:
            # A long lead of a machine alone, which must not be taken for a held note.
            programme, snr_db = self.programme(is_music, rng.uniform(2, 8)), rng.uniform(8, 30)
            tones = sources.buzz(sources.log_uniform(30, 250), 0) if chance(0.6) else self.noises[2].draw()
            noise = tones + gain(rng.uniform(-45, -15)) * self.hiss
        elif kind < 0.76:
            programme = self.programme(is_music, start_seconds)
            noise = noise * (
                1 + (gain(rng.uniform(-11, 14)) - 1) * self.rise(change_seconds, sources.log_uniform(0.001, 2))
            )
        else:
            programme, snr_db = self.programme(is_music, start_seconds * chance(0.5)), min(snr_db, rng.uniform(10, 40))
        level = gain(rng.normal(-26, 4))
        pair = np.concatenate([level * programme, level * gain(-snr_db) * noise])
        if chance(0.06):
            pair[1] += level * sources.log_uniform(0.003, 0.5)  # DC
        pair[0] += pair[1]
        pair[1:] -= level * gain(-snr_db) * tones * (1 - self.rise(0.8, 0.6))
        if chance(0.15):
            pair *= self.rise(0, sources.log_uniform(0.01, 1.5))
        if chance(0.08):
            pair = fft.irfft(
                fft.rfft(pair) * sources.curve(sources.low_pass_db(rng.choice([3900, 7800, 11_000, 15_500]), 60))
            )
        return pair[:1], pair[1:]
