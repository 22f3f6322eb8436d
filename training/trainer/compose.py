"""Random pieces for one to three General MIDI instruments. They bring what recorded music cannot: certainly no voice,
certainly no noise, and solo instruments that bend and hold notes as a singer does."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator

SECONDS = 14
TICKS_PER_SECOND = 960  # at MIDI's default tempo and mido's default division
SCALES = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]]
GUITARS = list(range(24, 31))
# Programs 52 to 54, 85, 91 and 94 are voices, and are left out.
CHORD_PROGRAMS = GUITARS * 4 + [
    0,
    0,
    0,
    1,
    2,
    4,
    5,
    6,
    7,
    11,
    16,
    17,
    18,
    19,
    21,
    46,
    48,
    49,
    50,
    61,
    62,
    88,
    89,
    90,
    105,
]
LEAD_PROGRAMS = GUITARS * 2 + [0, 0, 11, 12, 22, 40, 41, 42, 56, 57, 59, 60, 64, 65, 66, 68, 71, 73, 75, 80, 81, 110]
BASS_PROGRAMS = [32, 33, 34, 35, 36, 38, 39, 42, 43, 58, 19]

Event = tuple[float, mido.Message]


class Piece:
    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self.beat_seconds = rng.uniform(0.33, 0.9)
        self.key, self.scale = int(rng.integers(12)), SCALES[rng.integers(2)]
        self.roots = rng.choice([0, 0, 3, 4, 5, 1], 64)

    def pitch(self, degree: int, lowest: int) -> int:
        return lowest + self.key + 12 * (degree // 7) + self.scale[degree % 7]

    def root(self, time: float) -> int:
        return int(self.roots[int(time / (4 * self.beat_seconds))])

    def onsets(self, choices_in_beats: list[float]) -> Iterator[tuple[float, float]]:
        pattern, time = self.rng.choice(choices_in_beats, 3) * self.beat_seconds, 0.0
        while time < SECONDS - 1:
            seconds = float(self.rng.choice(pattern))
            yield time, min(seconds, SECONDS - time)
            time += seconds

    def note(self, channel: int, pitch: int, time: float, seconds: float) -> Iterator[Event]:
        yield time, mido.Message("note_on", channel=channel, note=pitch, velocity=int(self.rng.integers(60, 120)))
        yield time + seconds, mido.Message("note_off", channel=channel, note=pitch)

    def chords(self, channel: int) -> Iterator[Event]:
        voicing = [[0, 4, 7], [0, 4, 7, 9, 11, 14], [7, 9, 11], [0, 9, 11, 13]][self.rng.integers(4)]
        strum_seconds, held = self.rng.choice([0.002, 0.008, 0.015, self.beat_seconds / 2]), self.rng.uniform(0.5, 0.98)
        for time, seconds in self.onsets([0.5, 0.5, 1, 1, 2, 4] if strum_seconds < 0.1 else [2, 4]):
            for string, degree in enumerate(voicing):
                pitch = self.pitch(self.root(time) + degree, 36)
                yield from self.note(channel, pitch, time + string * strum_seconds, seconds * held)

    def bass(self, channel: int) -> Iterator[Event]:
        for time, seconds in self.onsets([0.5, 1, 1, 2, 4, 8]):
            degree = self.root(time) + int(self.rng.choice([0, 0, 0, 4, 7]))
            yield from self.note(channel, self.pitch(degree, 24), time, seconds * 0.95)

    def lead(self, channel: int) -> Iterator[Event]:
        degree, lowest, bends = 4, int(self.rng.choice([48, 48, 60])), self.rng.random() < 0.6
        for time, seconds in self.onsets([0.25, 0.5, 0.5, 1, 1, 2, 3]):
            degree = int(np.clip(degree + self.rng.integers(-2, 3), 0, 11))
            if self.rng.random() < 0.15:
                continue
            yield from self.note(channel, self.pitch(degree, lowest), time, seconds * 0.97)
            scoop, vibrato = self.rng.choice([0, 0, -0.5, -0.9]), self.rng.choice([0, 0.05, 0.15])
            for since in np.arange(0, seconds * bends, 0.015):
                bend = scoop * np.exp(-since / 0.07) + vibrato * min(1, since / 0.4) * np.sin(35 * since)
                yield time + since, mido.Message("pitchwheel", channel=channel, pitch=int(8000 * bend))

    def events(self) -> Iterator[Event]:
        roles = [(self.chords, CHORD_PROGRAMS)] * 3 + [(self.lead, LEAD_PROGRAMS)] * 2 + [(self.bass, BASS_PROGRAMS)]
        count = self.rng.integers(1, 4)
        for channel, role in enumerate(self.rng.permutation(len(roles))[:count]):
            play, programs = roles[role]
            yield 0, mido.Message("program_change", channel=channel, program=int(self.rng.choice(programs)))
            pan = int(np.clip(self.rng.normal(64, 20 * (count - 1)), 0, 127))
            yield 0, mido.Message("control_change", channel=channel, control=10, value=pan)
            yield from play(channel)


def render_piece(seed: int, sound_font: Path, target: Path) -> None:
    track, last_tick = mido.MidiTrack(), 0
    for time, message in sorted(Piece(np.random.default_rng(seed)).events(), key=lambda event: event[0]):
        tick = round(time * TICKS_PER_SECOND)
        track.append(message.copy(time=tick - last_tick))
        last_tick = tick
    with tempfile.NamedTemporaryFile(suffix=".mid") as score:
        mido.MidiFile(tracks=[track]).save(score.name)
        options = "-niq -R0 -C0 -r48000 -Ofloat -o synth.dynamic-sample-loading=1 -F".split()
        subprocess.run(["fluidsynth", *options, target, sound_font, score.name], check=True, capture_output=True)
