"""Each model: its frames, bands and shape, what it learns from, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from numpy.random import Generator

from .bands import Bands
from .features import MONO_FEATURES, STEREO_FEATURES
from .frames import Framing
from .library import Audio, Library, Terms
from .losses import NoteLoss, SongLoss, SpeechLoss
from .network import Network, Shape
from .noise_objective import NoiseEstimate
from .objectives import LiveMask, Mask, Objective
from .scenes.dialogue import Dialogue
from .scenes.rhythm import LOW_RATE_HZ, Rhythm
from .scenes.songs import Songs
from .scenes.steady import Steady

DATA = Path(__file__).parents[2] / "shared-dsp/data"

Scene = Callable[[], tuple[Audio, Audio]]


@dataclass(frozen=True)
class Recipe:
    framing: Framing
    bands: Bands
    shape: Shape
    scene: Callable[[Library, Generator, int], Scene]
    objective: Callable[[], Objective]
    updates: int
    streams: int
    # An example is cut into this many runs of steps, with one update for each and the state carried over.
    runs: int
    example_len: int
    learning_rate: float = 4e-3
    frames_per_step: int = 1
    # How often an example is learnt from, where making it costs more than that.
    uses: int = 1
    terms: Terms = Terms.PERMISSIVE
    # The model whose weights this one starts from.
    parent: str | None = None

    def network(self) -> Network:
        return Network(len(self.bands.group_widths), self.shape)


DENOISE_FRAMING = Framing(2048, 1024, 1024)
DENOISE_BANDS = Bands([1] * 12 + [2] * 4 + [3, 4, 6, 8, 12, 16, 20, 24])
SPEECH_LOSS = SpeechLoss(DENOISE_FRAMING, DENOISE_BANDS)
VOICE = Recipe(
    DENOISE_FRAMING,
    DENOISE_BANDS,
    Shape(MONO_FEATURES, outputs=1, width=64, blocks=2, full_band_width=160),
    Dialogue,
    lambda: Mask(DENOISE_FRAMING, DENOISE_BANDS, SPEECH_LOSS),
    updates=21_600,
    streams=20,
    runs=4,
    example_len=240 * 1024,
    uses=2,
    learning_rate=3e-3,
)
VOICE_LIVE_FRAMING = Framing(2048, 432, 144)
VOICE_LIVE = replace(
    VOICE,
    framing=VOICE_LIVE_FRAMING,
    shape=replace(VOICE.shape, outputs=2),
    objective=lambda: LiveMask(
        VOICE_LIVE_FRAMING, Framing(1024, 72, 72), 2, DENOISE_FRAMING, DENOISE_BANDS, SPEECH_LOSS
    ),
    updates=7200,
    streams=10,
    runs=5,
    example_len=480 * 432,
    learning_rate=2e-3,
    parent="voice",
)

NOISE = Recipe(
    DENOISE_FRAMING,
    DENOISE_BANDS,
    Shape(MONO_FEATURES, outputs=4, width=32, blocks=1, full_band_width=64),
    Steady,
    lambda: NoiseEstimate(DENOISE_FRAMING, DENOISE_BANDS, 2),
    updates=22_200,
    streams=16,
    runs=4,
    example_len=800 * 1024,
    learning_rate=3e-3,
    frames_per_step=2,
    uses=10,
)

SONG_FRAMING = Framing(3072, 1536, 1536)
SONG_BANDS = Bands([1] * 16 + [2] * 6 + [3, 4, 4, 6, 8, 12, 16, 24, 32, 32])
SONG_LOSS = SongLoss(SONG_BANDS)
SONG = Recipe(
    SONG_FRAMING,
    SONG_BANDS,
    Shape(STEREO_FEATURES, outputs=2, width=64, blocks=2, full_band_width=192),
    Songs,
    lambda: Mask(SONG_FRAMING, SONG_BANDS, SONG_LOSS),
    updates=6720,
    streams=18,
    runs=4,
    example_len=192 * 1536,
    uses=2,
    terms=Terms.SHARE_ALIKE,
)
SONG_LIVE_FRAMING = Framing(3072, 864, 288)
SONG_LIVE = replace(
    SONG,
    framing=SONG_LIVE_FRAMING,
    shape=replace(SONG.shape, outputs=4),
    objective=lambda: LiveMask(SONG_LIVE_FRAMING, Framing(2304, 288, 288), 1, SONG_FRAMING, SONG_BANDS, SONG_LOSS),
    updates=4860,
    streams=12,
    runs=5,
    example_len=320 * 864,
    learning_rate=2e-3,
    parent="song",
)

NOTES_FRAMING = Framing(768, 192, 384, LOW_RATE_HZ, window_exponent=2)
NOTES_BANDS = Bands([1] * 7 + [2, 4, 8, 16])
NOTES = Recipe(
    NOTES_FRAMING,
    NOTES_BANDS,
    Shape(MONO_FEATURES, outputs=1, width=32, blocks=1, full_band_width=64),
    Rhythm,
    lambda: Mask(NOTES_FRAMING, NOTES_BANDS, NoteLoss(NOTES_FRAMING, NOTES_BANDS)),
    updates=4800,
    streams=24,
    runs=2,
    example_len=128 * 192,
    uses=4,
)
NOTES_LIVE_FRAMING = Framing(384, 32, 32, LOW_RATE_HZ)
NOTES_LIVE_BANDS = Bands([1] * 4 + [4, 12])
NOTES_LIVE = replace(
    NOTES,
    framing=NOTES_LIVE_FRAMING,
    bands=NOTES_LIVE_BANDS,
    objective=lambda: Mask(NOTES_LIVE_FRAMING, NOTES_LIVE_BANDS, NoteLoss(NOTES_LIVE_FRAMING, NOTES_LIVE_BANDS)),
    updates=4800,
    streams=20,
    runs=4,
    example_len=512 * 32,
)

RECIPES = {
    "voice": VOICE,
    "voice-live": VOICE_LIVE,
    "noise": NOISE,
    "song": SONG,
    "song-live": SONG_LIVE,
    "notes": NOTES,
    "notes-live": NOTES_LIVE,
}
