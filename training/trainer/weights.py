"""Writes and reads the format that shared-dsp/data/README.md describes."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from .bands import Bands
from .network import Network

MAGIC, VERSION = b"BSLN", 1


def tensors(network: Network) -> Iterator[Tensor]:
    """In the file's order. Each is a view, so that it can be filled too. Matrices are inputs by outputs."""
    yield from (network.embed.weight.data.T, network.positions.data)
    dense = [network.gather, network.scatter, network.merge, network.output]
    for layer in [*network.across, *network.along, network.full_band, *dense]:
        if isinstance(layer, nn.LSTM):
            layer.bias_ih_l0.data += layer.bias_hh_l0.data
            layer.bias_hh_l0.data.zero_()
            yield from (layer.weight_ih_l0.data.T, layer.weight_hh_l0.data.T, layer.bias_ih_l0.data)
        else:
            yield from (layer.weight.data.T, layer.bias.data)


def header(network: Network, bands: Bands) -> bytes:
    shape = network.shape
    sizes = [shape.features, shape.outputs, shape.width, shape.blocks, shape.full_band_width]
    numbers = [VERSION, *sizes, len(bands.group_widths), *bands.group_widths]
    return MAGIC + struct.pack(f"<{len(numbers)}H", *numbers)


def write_weights(network: Network, bands: Bands, path: Path) -> None:
    values = torch.cat([tensor.flatten() for tensor in tensors(network)]).numpy().astype("<f2")
    if not np.isfinite(values).all():
        raise ValueError("the network has weights that are not finite")
    path.write_bytes(header(network, bands) + values.tobytes())


def read_weights(network: Network, bands: Bands, path: Path) -> None:
    data, expected = path.read_bytes(), header(network, bands)
    if not data.startswith(expected):
        raise ValueError(f"{path} holds a network of another shape")
    values = torch.from_numpy(np.frombuffer(data, "<f2", offset=len(expected)).astype(np.float32))
    targets = list(tensors(network))
    for target, part in zip(targets, values.split([target.numel() for target in targets]), strict=True):
        target.copy_(part.view(target.shape))
