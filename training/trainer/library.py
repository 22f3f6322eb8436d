"""The training audio: decoded once, split into training and validation, and cut at random."""

import csv
import enum
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

from .cleaning import cleaned_voice, steadiness_db

RATE_HZ = 48_000
# One file in this many is held out.
VALIDATION_STRIDE = 12
# A voice this near its own background teaches a network to keep noise.
LEAST_VOICE_SNR_DB = 27
# The most that a steady noise's level varies.
STEADY_WITHIN_DB = 2.5

# Channels by samples, as 32-bit floats.
Audio: TypeAlias = np.ndarray


class Split(enum.Enum):
    TRAINING = enum.auto()
    VALIDATION = enum.auto()


class Terms(enum.Enum):
    """The licences that a model may learn from."""

    PERMISSIVE = enum.auto()
    SHARE_ALIKE = enum.auto()


@dataclass
class Recording:
    name: str
    # Channels by samples, with the peak at full scale.
    samples: NDArray[np.int16]
    # For a voice, how far it stood above its background. For a noise, how much its level varies.
    measure_db: float


class Shelf:
    """Recordings of one kind."""

    def __init__(self, recordings: list[Recording]) -> None:
        self.recordings = recordings
        # By the root of the length, so that neither one long file nor many short ones take over.
        weights = np.array([recording.samples.shape[1] for recording in recordings]) ** 0.5
        self.odds = weights / weights.sum()

    def pick(self, rng: Generator) -> Recording:
        return self.recordings[rng.choice(len(self.odds), p=self.odds)]

    def cut(self, rng: Generator, length: int) -> Audio:
        """At most `length` samples from anywhere."""
        samples = self.pick(rng).samples
        start = rng.integers(max(1, samples.shape[1] - length))
        return samples[:, start : start + length].astype(np.float32) / 32768


class Library:
    def __init__(self, folder: Path, split: Split, terms: Terms) -> None:
        with (folder / "credits.tsv").open() as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        names = [row["file"] for row in rows if terms is Terms.SHARE_ALIKE or "-SA" not in row["licence"]]

        def load(kind: str) -> list[Recording]:
            ordered = sorted((name for name in names if name.startswith(f"{kind}/")), key=shuffled)
            held_out = ordered[1::VALIDATION_STRIDE]
            return [decoded(folder, name) for name in ordered if (name in held_out) == (split is Split.VALIDATION)]

        noises = load("noise")
        self.speech = Shelf([talker for talker in load("speech") if talker.measure_db >= LEAST_VOICE_SNR_DB])
        self.steady_noise = Shelf([noise for noise in noises if noise.measure_db <= STEADY_WITHIN_DB])
        self.changing_noise = Shelf([noise for noise in noises if noise.measure_db > STEADY_WITHIN_DB])
        self.singing, self.rooms = Shelf(load("singing")), Shelf(load("rooms"))
        self.music, self.generated = Shelf(load("music")), Shelf(load("generated"))
        self.sung = Shelf(load("sung"))
        self.drums, self.bass = Shelf(load("drums")), Shelf(load("bass"))


def shuffled(name: str) -> int:
    return zlib.crc32(name.encode())


def decoded(folder: Path, name: str) -> Recording:
    cached = folder / "decoded" / f"{name}.npy"
    measure = cached.with_suffix(".db")
    if not measure.exists():
        audio, rate_hz = soundfile.read(folder / name, dtype="float32", always_2d=True)
        audio, measure_db = soxr.resample(audio[:, :2], rate_hz, RATE_HZ, "MQ").T, 0.0
        if name.startswith("speech/"):
            voice, measure_db = cleaned_voice(audio.mean(axis=0), RATE_HZ)
            audio = voice[None]
        elif name.startswith("noise/"):
            measure_db = steadiness_db(audio.mean(axis=0), RATE_HZ)
        cached.parent.mkdir(parents=True, exist_ok=True)
        np.save(cached, np.ascontiguousarray((audio * (32767 / abs(audio).max())).round(), np.int16))
        measure.write_text(str(measure_db))
    return Recording(name, np.load(cached, mmap_mode="r"), float(measure.read_text()))
