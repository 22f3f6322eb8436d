"""Fits one of the sets of constants that are not a network. It cuts clips from a folder of audio for training/fit."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import fft

from .augment import at_level
from .library import RATE_HZ, Audio, Library, Split, Terms
from .sources import Sources

CLIP_LEN = 4 * RATE_HZ
CLIPS = 24
LEVEL_DB = -26


def clips(library: Library) -> dict[str, list[Audio]]:
    sources = Sources(library, np.random.default_rng(0), CLIP_LEN)
    speech = [sources.speech() for _ in range(CLIPS)]
    players = [library.generated, library.singing, library.drums, library.generated, library.bass, library.generated]
    return {
        "music": [sources.music() for _ in range(CLIPS)],
        "speech": speech,
        "noise": [sources.recorded_steady_noise() for _ in range(CLIPS)],
        "players": [sources.phrases(players[index % len(players)], CLIP_LEN, 0) for index in range(CLIPS)],
        "halls": [sources.audio(fft.rfft(talker) * sources.room()) for talker in speech],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=["denoise", "denoise-live", "demix", "upmix"])
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for split in Split:
            (folder := Path(scratch) / split.name.lower()).mkdir()
            for kind, audio in clips(Library(arguments.folder, split, Terms.PERMISSIVE)).items():
                np.concatenate([at_level(clip, LEVEL_DB) for clip in audio]).astype("<f4").tofile(
                    folder / f"{kind}.f32"
                )
        command = ["cargo", "run", "--release", "--package=basilar-fit", "--", arguments.set, scratch]
        subprocess.run(command, cwd=Path(__file__).parent, check=True)
