"""Trains one model from a folder of audio, and writes its weights."""

import argparse
import ctypes
import sys
import time
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .augment import Pool
from .features import Features
from .library import Library, Split
from .network import Network, State
from .objectives import Objective
from .pin import pin
from .recipes import DATA, RECIPES, Recipe
from .weights import read_weights, write_weights

SEED = 0
VALIDATION_BATCHES = 4
REPORTS = 12
# How often an example follows the last with no reset, so that a network learns to run on and to change its mind.
CARRY_ODDS = 0.45


class Run:
    """Endless losses of a network on one split."""

    def __init__(self, recipe: Recipe, network: Network, library: Library, uses: int = 1, seed: int = SEED) -> None:
        self.uses = uses
        self.recipe, self.network, self.rng = recipe, network, np.random.default_rng(seed)
        self.scene = recipe.scene(library, self.rng, recipe.example_len)

    def example(self, features: Features, objective: Objective) -> list[Tensor]:
        """One at a time, since a whole batch's spectra would not stay in the cache."""
        mix, target = (torch.from_numpy(audio.astype(np.float32, copy=False)) for audio in self.scene())
        spectra = self.recipe.framing.spectra(mix)
        return [features.measure(spectra), *objective.prepare(mix, target, spectra)]

    def losses(self, in_bfloat16: bool) -> Iterator[Tensor]:
        recipe, objective = self.recipe, self.recipe.objective()
        features = Features(recipe.framing, recipe.bands, recipe.frames_per_step)
        pool = Pool(lambda: self.example(features, objective), self.rng, self.uses, size=400 if self.uses > 1 else 1)
        state: State | None = None
        while True:
            if self.rng.random() > CARRY_ODDS:
                state = None
                features.reset()
                objective.reset()
            examples = [pool.draw() for _ in range(recipe.streams)]
            measures, *prepared = (torch.stack(parts) for parts in zip(*examples, strict=True))
            inputs = features(measures.transpose(0, 1))
            prepared.append(inputs.permute(1, 2, 0, 3))
            run_len = len(inputs) // recipe.runs
            for steps in (slice(run * run_len, (run + 1) * run_len) for run in range(recipe.runs)):
                with torch.autocast("cpu", torch.bfloat16, enabled=in_bfloat16):
                    outputs, state = self.network(inputs[steps], state)
                yield objective.loss(prepared, outputs.permute(1, 2, 0, 3), steps)


def validation_loss(recipe: Recipe, network: Network, library: Library) -> float:
    with torch.no_grad():
        losses = Run(recipe, network, library).losses(in_bfloat16=False)
        return float(np.mean([float(next(losses)) for _ in range(VALIDATION_BATCHES * recipe.runs)]))


def inherit(network: Network, parent_name: str) -> None:
    """The parent's log odds become ours, and our other outputs start at zero."""
    parent = RECIPES[parent_name].network()
    read_weights(parent, RECIPES[parent_name].bands, DATA / f"{parent_name}.weights")
    for ours, theirs in zip(network.parameters(), parent.parameters(), strict=True):
        ours.data.zero_()[: len(theirs)] = theirs.data


def train(name: str, recipe: Recipe, folder: Path, start: Path | None, target: Path) -> None:
    torch.manual_seed(SEED)
    network = recipe.network()
    if start:
        read_weights(network, recipe.bands, start)
    elif recipe.parent:
        inherit(network, recipe.parent)
    matrices = [weight for weight in network.parameters() if weight.ndim == 2 and weight is not network.output.weight]
    others = [weight for weight in network.parameters() if all(weight is not matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, weight_decay=0.04, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0),
    ]
    held_out = Library(folder, Split.VALIDATION, recipe.terms)
    # A run that goes on from another must not meet the same examples again.
    seed = zlib.crc32(start.read_bytes()) if start else SEED
    losses = Run(recipe, network, Library(folder, Split.TRAINING, recipe.terms), recipe.uses, seed).losses(
        torch.cpu._is_avx512_bf16_supported()
    )
    checkpoints, recent = folder / "checkpoints", []
    checkpoints.mkdir(exist_ok=True)
    for update in range(1, recipe.updates + 1):
        loss = next(losses)
        loss.backward()
        recent.append(loss.item())
        is_finite = torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0).isfinite()
        for optimiser in optimisers if is_finite else []:
            share = min(update / 40, 1, (1.01 - update / recipe.updates) / 0.7)
            optimiser.param_groups[0]["lr"] = recipe.learning_rate * share
            optimiser.step()
        network.zero_grad()
        if update % 100 == 0:
            return_unused_memory()
        if update % (recipe.updates // REPORTS) == 0:
            write_weights(network, recipe.bands, checkpoints / f"{name}-{update}.weights")
            figures = f"training {np.mean(recent):.4f}, validation {validation_loss(recipe, network, held_out):.4f}"
            print(f"{name} {update}: {figures}, {time.process_time() / 60:.1f} CPU-minutes", flush=True)
            recent.clear()
    write_weights(network, recipe.bands, target)


def keep_freed_memory() -> None:
    """glibc gives large blocks back to the system, and mapping them again takes a third of the time."""
    if sys.platform == "linux":
        trim_threshold, mmap_max = -1, -4
        ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)
        ctypes.CDLL(None).mallopt(mmap_max, 0)


def return_unused_memory() -> None:
    """Or the gaps between pooled sounds would grow without end."""
    if sys.platform == "linux":
        ctypes.CDLL(None).malloc_trim(0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=RECIPES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--updates", type=int, help="in place of the recipe's")
    parser.add_argument("--start", type=Path, help="weights or a checkpoint to go on from")
    parser.add_argument("--output", type=Path, help="by default, the file in shared-dsp/data")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    keep_freed_memory()
    chosen = RECIPES[arguments.model]
    chosen = replace(chosen, updates=arguments.updates or chosen.updates)
    output = arguments.output or DATA / f"{arguments.model}.weights"
    train(arguments.model, chosen, arguments.folder, arguments.start, output)
    if not arguments.output:
        pin(arguments.model)
