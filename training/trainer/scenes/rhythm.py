"""Notes under drum hits, in the low band that the virtual bass works on. A hit has no harmonics, and dies within
about half a second. A tuned kick that rings on for longer is a note."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import butter, find_peaks, sosfilt

from ..augment import at_level, gain, rms
from ..library import RATE_HZ, Audio, Library, Recording, Shelf

LOW_RATE_HZ = 4000
BASS_FILTER = butter(2, 160, fs=LOW_RATE_HZ, output="sos")


def at_low_rate(shelf: Shelf) -> Shelf:
    def lowered(recording: Recording) -> Recording:
        samples = soxr.resample(recording.samples[0], RATE_HZ, LOW_RATE_HZ, "LQ")
        return Recording(recording.name, samples[None], recording.measure_db)

    return Shelf([lowered(recording) for recording in shelf.recordings])


def onsets_of(audio: np.ndarray) -> np.ndarray:
    """Where the peak of the last 25 ms rises most."""
    envelope = maximum_filter1d(abs(audio), 100, origin=49)
    rise = uniform_filter1d(np.diff(envelope, prepend=0), 40)
    return find_peaks(rise, height=0.2 * rise.max(), distance=LOW_RATE_HZ // 10)[0].clip(25) - 25


class Rhythm:
    def __init__(self, library: Library, rng: Generator, length: int) -> None:
        self.rng, self.length = rng, length
        self.seconds = np.arange(length, dtype=np.float32) / LOW_RATE_HZ
        self.octaves = np.log2(fft.rfftfreq(length, 1 / LOW_RATE_HZ).clip(5) / 100).astype(np.float32)
        self.drums, self.pieces, self.singers = map(at_low_rate, (library.drums, library.generated, library.singing))
        basses = [recording.samples[0].astype(np.float32) for recording in at_low_rate(library.bass).recordings]
        self.plucks = [[note for note in np.split(bass, onsets_of(bass))[1:] if len(note) > 600] for bass in basses]

    def chance(self, odds: float) -> bool:
        return bool(self.rng.random() < odds)

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def equalised(self, audio: np.ndarray, spread_db: float) -> np.ndarray:
        db = self.rng.normal(-0.5, spread_db / 2) * self.octaves.clip(-1, 3)
        for centre in self.rng.uniform(-1.5, 3.5, 4):
            db += self.rng.normal(0, spread_db) * np.exp(-(((self.octaves - centre) / self.log_uniform(0.3, 1.2)) ** 2))
        return fft.irfft(fft.rfft(audio) * 10 ** (db / 20), self.length)

    def played(self, shelf: Shelf) -> np.ndarray:
        """At any speed."""
        speed = self.log_uniform(0.7, 1.35)
        part = np.resize(shelf.cut(self.rng, int(self.length * speed) + 2)[0], int(self.length * speed) + 2)
        return np.interp(np.arange(self.length) * speed, np.arange(len(part)), part)

    def grid(self, step_seconds: float, steps: list[int]) -> np.ndarray:
        onsets = (self.rng.choice(self.rng.choice(steps, 3), 80).cumsum() - 1) * step_seconds * LOW_RATE_HZ
        return onsets[onsets < self.length - 40].astype(int)

    def drum_machine(self, step_seconds: float) -> np.ndarray:
        rng, seconds = self.rng, self.seconds[: LOW_RATE_HZ * 3 // 4]
        audio = np.zeros(self.length)
        for voice in range(rng.integers(1, 4)):
            lowest_hz = self.log_uniform(38, 85) if voice == 0 else self.log_uniform(70, 240)
            sweep = self.log_uniform(0.1, 5) * np.exp(-seconds / self.log_uniform(0.005, 0.15 if voice else 0.06))
            turns = np.cumsum(lowest_hz * (1 + sweep)) / LOW_RATE_HZ
            body = np.exp(-((seconds / self.log_uniform(0.025, 0.22)) ** rng.uniform(1, 2))) * np.sin(2 * np.pi * turns)
            skin = rng.standard_normal(len(seconds)) * np.exp(-seconds / self.log_uniform(0.003, 0.08))
            for ratio in rng.uniform(1.4, 3.6, rng.integers(4)):
                # A drum's other modes.
                envelope = rng.normal(0, 0.2) * np.exp(-seconds / rng.uniform(0.02, 0.12))
                body += envelope * np.sin(2 * np.pi * ratio * turns)
            hit = np.tanh(body * self.log_uniform(0.1, 2)) + self.log_uniform(0.002, 0.2) * skin
            level_db = rng.uniform(-20, -3) * (voice > 0)
            for onset in self.grid(step_seconds, [2, 3, 4, 4, 4, 6, 8, 12]):
                audio[onset : onset + len(hit)] += gain(rng.normal(level_db, 1)) * hit[: self.length - onset]
        return audio

    def hits(self, step_seconds: float) -> np.ndarray:
        if self.chance(0.5):
            audio = self.drum_machine(step_seconds)
        else:
            audio, latest = self.played(self.drums), np.zeros(self.length, int)
            onsets = onsets_of(audio)
            latest[onsets] = onsets
            ages = self.seconds - np.maximum.accumulate(latest) / LOW_RATE_HZ
            audio *= uniform_filter1d(np.exp(-((ages / self.rng.uniform(0.15, 0.5)) ** 2)), 12)
        if self.chance(0.3):
            room = self.rng.standard_normal(self.length) * np.exp(-self.seconds / self.log_uniform(0.02, 0.15))
            room *= gain(self.rng.uniform(-20, -5)) / np.linalg.norm(room)
            audio = fft.irfft(fft.rfft(audio) * (1 + fft.rfft(room)), self.length)
        return self.equalised(audio, 4)

    def bass_line(self, onsets: np.ndarray) -> np.ndarray:
        rng, audio = self.rng, np.zeros(self.length)
        plucks = self.plucks[rng.integers(len(self.plucks))] if self.chance(0.45) else []
        orders = np.arange(1, rng.choice([2, 4, 9, 16]))[:, None]
        timbre = orders ** -rng.uniform(0.5, 2.5) * 10 ** (rng.normal(0, 0.2, orders.shape))
        phases, root_hz = rng.random(orders.shape) * self.chance(0.6), self.log_uniform(32, 130)
        decay_per_second = rng.choice([0, self.log_uniform(0.3, min(1 + len(orders), 5))])
        held = min(1, rng.uniform(0.6, 1.4))
        attack_seconds, release_seconds = self.log_uniform(0.001, 0.03), self.log_uniform(0.002, 0.05)
        for start, end in zip(onsets, [*onsets[1:], self.length], strict=True):
            seconds = self.seconds[: max(int((end - start) * held), min(end - start, 450))]
            ratio = 2 ** (rng.choice([0, 0, 0, 0, -2, 3, 5, 7, 12]) / 12)
            bend = 2 ** (rng.normal(0, 0.5) * self.chance(0.12) * seconds.clip(0, 2))
            if plucks:
                sample = plucks[rng.integers(len(plucks))]
                note = np.interp(np.cumsum(bend) * ratio**0.5, np.arange(len(sample)), sample / abs(sample).max(), 0, 0)
            else:
                turns = orders * np.cumsum(bend * (root_hz * ratio / LOW_RATE_HZ)) + phases
                note = (timbre * np.sin(2 * np.pi * turns.astype(np.float32))).sum(0)
                note *= np.exp(-decay_per_second * seconds)
            envelope = (seconds / attack_seconds).clip(0, 1) * (seconds[::-1] / release_seconds).clip(0, 1)
            audio[start : start + len(note)] += note * envelope * gain(rng.normal(0, 1.5)) * self.chance(0.92)
        return np.tanh(at_level(audio) * self.log_uniform(0.3, 3)) if self.chance(0.2) else audio

    def notes(self, step_seconds: float, hits: np.ndarray) -> np.ndarray:
        onsets = self.grid(step_seconds, [1, 2, 2, 2, 3, 4, 4, 6, 8, 16])
        if self.chance(0.4):
            # The bass plays with the kick.
            kicks = onsets_of(sosfilt(BASS_FILTER, hits))
            onsets = kicks[self.rng.random(len(kicks)) < 0.85]
        if len(onsets) == 0 or self.chance(0.1):
            onsets = self.rng.integers(LOW_RATE_HZ, size=1) * self.chance(0.7)
        parts = [(self.bass_line(onsets), 0.0) if self.chance(0.88) else (self.played(self.pieces), 0.0)]
        if self.chance(0.1):
            parts.append((self.bass_line(onsets[:: self.rng.integers(1, 40)]), self.rng.uniform(-8, 0)))
        if self.chance(0.6):
            parts += [(self.played(shelf), self.rng.normal(-7, 5)) for shelf in (self.pieces, self.singers)]
        return self.equalised(np.sum([at_level(part, level_db) for part, level_db in parts], axis=0), 2)

    def __call__(self) -> tuple[Audio, Audio]:
        step_seconds = self.rng.uniform(0.1, 0.22)
        hits = self.hits(step_seconds)
        notes = at_level(self.notes(step_seconds, hits))
        hits *= gain(self.rng.normal(-1, 6)) / max(rms(sosfilt(BASS_FILTER, hits)), 0.3 * rms(hits))
        if self.chance(0.15):
            hits *= self.seconds > self.rng.uniform(0, self.seconds[-1])
        kind = self.rng.random()
        notes, hits = notes * (kind > 0.08), hits * (kind < 0.8)
        hiss = at_level(self.equalised(self.rng.standard_normal(self.length), 6), self.rng.uniform(-70, -25))
        return 0.1 * (notes + hits + hiss * (1 if self.chance(0.6) else 1e-3))[None], 0.1 * notes[None]
