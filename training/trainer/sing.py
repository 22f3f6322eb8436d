"""Makes talkers sing, with the WORLD vocoder (Morise, Yokomori and Ozawa): vowels are drawn out and put on a tune.
There are hundreds of openly licensed talkers, and only a dozen singers."""

import numpy as np
import pyworld
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

RATE_HZ = 24_000
FRAME_SECONDS = 0.008
SCALE = np.array([0, 2, 4, 5, 7, 9, 11, 12, 14])


def sung(speech: np.ndarray, rng: Generator) -> np.ndarray:
    pitch_hz, times = pyworld.dio(speech, RATE_HZ, frame_period=1000 * FRAME_SECONDS, allowed_range=0.2)
    pitch_hz = pyworld.stonemask(speech, pitch_hz, times, RATE_HZ)
    envelopes, aperiodicities = (f(speech, pitch_hz, times, RATE_HZ) for f in (pyworld.cheaptrick, pyworld.d4c))
    is_voiced = pitch_hz > 0
    if is_voiced.sum() < 20:
        return speech

    # A syllable runs from one dip of the level to the next.
    level = gaussian_filter1d(np.sqrt(envelopes[:, :128].sum(axis=1)), 3)
    syllable = np.pad(np.diff(np.sign(np.diff(level))) > 0, 1).cumsum()
    count = syllable[-1] + 1
    peaks = np.array([level[syllable == index].max(initial=1e-9) for index in range(count)])
    stretch = 1 + (rng.choice([0.5, 1, 1, 2, 3, 5, 10], count)[syllable]) * is_voiced * (level / peaks[syllable]) ** 4
    position = np.interp(np.arange(stretch.sum()), stretch.cumsum(), np.arange(len(stretch)))
    frame, seconds = position.round().astype(int), np.arange(len(position)) * FRAME_SECONDS

    spoken = 12 * np.log2(np.interp(times, times[is_voiced], pitch_hz[is_voiced]))
    tune = SCALE[np.clip(3 + rng.integers(-2, 3, count).cumsum() % 8 - rng.integers(4), 0, 8)][syllable[frame]]
    semitones = np.median(spoken) + rng.uniform(-1, 10) + gaussian_filter1d(tune.astype(float), rng.uniform(2, 7))
    semitones += rng.uniform(0.1, 0.5) * (spoken - gaussian_filter1d(spoken, 10))[frame].clip(-3, 3)
    for spread, frames in ((rng.uniform(0.5, 1.8), 12), (rng.uniform(0.05, 0.3), 1.5)):
        semitones += spread * gaussian_filter1d(rng.normal(size=len(frame)), frames)
    held = gaussian_filter1d((stretch[frame] > 3).astype(float), 12)
    semitones += rng.choice([0, 0.2, 0.5, 0.9]) * held * np.sin(2 * np.pi * rng.uniform(4.8, 6.8) * seconds)

    def stretched(values: np.ndarray) -> np.ndarray:
        return gaussian_filter1d(values[frame], 0.8, axis=0)

    # Singing is more even in level than speech.
    evening = (level.max() / (level + 0.05 * level.max()))[:, None] ** rng.uniform(0.3, 1)
    pitch_hz = 2 ** (semitones / 12) * is_voiced[frame]
    return pyworld.synthesize(
        pitch_hz, stretched(envelopes * evening), stretched(aperiodicities), RATE_HZ, 1000 * FRAME_SECONDS
    )
