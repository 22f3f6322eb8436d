"""The bands that a network sees, in groups of eight of one width."""

import torch
from torch import Tensor

GROUP_BANDS = 8


class Bands:
    def __init__(self, group_widths: list[int]) -> None:
        self.group_widths = group_widths
        self.widths = torch.tensor(group_widths).repeat_interleave(GROUP_BANDS)
        self.count, self.bins = len(self.widths), int(self.widths.sum())
        self.centre_bins = self.widths.cumsum(0) - (self.widths + 1) / 2
        self.band_of_bin = torch.arange(self.count).repeat_interleave(self.widths)
        self.single_bins = int((self.widths == 1).sum())
        wide = slice(self.single_bins, None)
        self.pooling = (self.band_of_bin[wide, None] == torch.arange(self.count)[wide]) / self.widths[wide]

    def means(self, values: Tensor) -> Tensor:
        """From bins to bands, along the last axis."""
        return torch.cat(
            [values[..., : self.single_bins], values[..., self.single_bins : self.bins] @ self.pooling], -1
        )

    def products(self, a: Tensor, b: Tensor) -> Tensor:
        """The mean of the real part of a times the conjugate of b."""
        return self.means((a * b.conj()).real.contiguous())

    def powers(self, spectra: Tensor) -> Tensor:
        return self.products(spectra, spectra)
