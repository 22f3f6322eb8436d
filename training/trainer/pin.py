"""Writes what a model makes of a fixed signal. shared-dsp/src/network/pinned.rs must get the same from the same."""

import sys

import numpy as np
import torch

from .features import STEREO_FEATURES, Features
from .library import RATE_HZ
from .noise_objective import NoiseEstimate
from .recipes import DATA, RECIPES
from .weights import read_weights

PINNED = DATA.parent / "src/network/pinned"
STEPS = 40


def signal(length: int) -> np.ndarray:
    """Mid and side: a gliding buzz that comes and goes, over noise."""
    index = np.arange(length, dtype=np.uint64)
    noise = (index * index * index * np.uint64(2_654_435_761) % np.uint64(2**32)) / 2**32 - 0.5
    time = index / RATE_HZ
    buzz = np.sin(9 * time) ** 4 * sum(
        np.sin(order * (900 * time + 20 * np.sin(7 * time))) / order for order in range(1, 21)
    )
    return np.stack([0.1 * buzz + 0.02 * noise, 0.02 * buzz + 0.01 * noise[::-1]]).astype(np.float32)


@torch.no_grad()
def pin(name: str) -> None:
    recipe = RECIPES[name]
    network, features = recipe.network(), Features(recipe.framing, recipe.bands, recipe.frames_per_step)
    read_weights(network, recipe.bands, DATA / f"{name}.weights")
    audio = torch.from_numpy(signal(STEPS * recipe.frames_per_step * recipe.framing.hop_len))
    measures = features.measure(recipe.framing.spectra(audio[: 1 + (recipe.shape.features == STEREO_FEATURES)]))
    inputs = features(measures[:, None])
    outputs, _ = network(inputs, None)
    rows = {name: outputs[-1].flatten()}
    if isinstance(objective := recipe.objective(), NoiseEstimate):
        noise = objective.estimate(measures[None, :1], inputs.permute(1, 2, 0, 3), outputs.permute(1, 2, 0, 3))
        rows["tracker"] = noise[0, 0, -1, : recipe.bands.single_bins].log()
    PINNED.mkdir(exist_ok=True)
    for file, values in rows.items():
        np.savetxt(PINNED / f"{file}.txt", values.view(-1, 8 if len(values) % 16 else 16), "%.2f")


if __name__ == "__main__":
    for model in sys.argv[1:]:
        pin(model)
