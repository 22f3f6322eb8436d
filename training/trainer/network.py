"""The one architecture of all our networks. shared-dsp/src/network/inference.rs runs it."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, relu

from .bands import GROUP_BANDS

# The values that each group sends to the full-band LSTM, and gets back from it.
GATHERED, SCATTERED = 8, 16

State = list[tuple[Tensor, Tensor] | None]


@dataclass(frozen=True)
class Shape:
    features: int
    outputs: int
    width: int
    blocks: int
    full_band_width: int


class AcrossGroups(nn.Linear):
    """A dense layer on each group and its two neighbours."""

    def __init__(self, width: int) -> None:
        super().__init__(3 * width, width)

    def forward(self, groups: Tensor) -> Tensor:
        kernel = self.weight.view(self.out_features, 1, 3, -1).permute(0, 3, 1, 2)
        image = groups.flatten(0, 1).unsqueeze(1).permute(0, 3, 1, 2)
        return conv2d(image, kernel, self.bias, padding=(0, 1)).permute(0, 2, 3, 1).reshape(groups.shape)


class Network(nn.Module):
    """All groups share the layers that see detail, which is what lets a few hours of audio be enough. One LSTM sees
    the whole spectrum, for pitch and timbre."""

    def __init__(self, groups: int, shape: Shape) -> None:
        super().__init__()
        width = shape.width
        self.shape = shape
        self.embed = nn.Linear(shape.features * GROUP_BANDS, width, bias=False)
        self.positions = nn.Parameter(0.1 * torch.randn(groups * width))
        self.across = nn.ModuleList(AcrossGroups(width) for _ in range(shape.blocks + 1))
        self.along = nn.ModuleList(nn.LSTM(width, width) for _ in range(shape.blocks))
        self.gather = nn.Linear(width, GATHERED)
        self.full_band = nn.LSTM(groups * GATHERED, shape.full_band_width)
        self.scatter = nn.Linear(shape.full_band_width, groups * SCATTERED)
        self.merge = nn.Linear(SCATTERED, width)
        self.output = nn.Linear(width, shape.outputs * GROUP_BANDS)
        for lstm in [*self.along, self.full_band]:
            # Some cells start out with a long memory.
            lstm.bias_ih_l0.data.view(4, -1)[1] = torch.linspace(-1, 3, lstm.hidden_size)

    def forward(self, features: Tensor, state: State | None) -> tuple[Tensor, State]:
        """Steps by streams by features by bands, to the same with outputs for features."""
        before: State = state or [None] * (self.shape.blocks + 1)
        after: State = []

        def recur(lstm: nn.Module, inputs: Tensor) -> Tensor:
            outputs, (hidden, cell) = lstm(inputs, before[len(after)])
            after.append((hidden.detach(), cell.detach()))
            return outputs

        x = self.embed(features.unflatten(3, (-1, GROUP_BANDS)).transpose(2, 3).flatten(3))
        x = relu(x + self.positions.view(x.shape[2:]).to(x.dtype))
        for block, lstm in enumerate(self.along):
            x = x + relu(self.across[block](x))
            x = x + recur(lstm, x.flatten(1, 2)).view_as(x)
            if block == 0:
                whole = recur(self.full_band, self.gather(x).flatten(2))
                x = x + self.merge(relu(self.scatter(whole)).unflatten(2, (-1, SCATTERED)))
        outputs = self.output(relu(self.across[-1](x)))
        return outputs.unflatten(3, (-1, GROUP_BANDS)).transpose(2, 3).flatten(3).float(), after
