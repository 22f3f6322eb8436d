"""The product's frames, as in shared-dsp/src/stft. Spectra end in frames by bins."""

from dataclasses import dataclass
from functools import cached_property

import torch
from torch import Tensor

from .library import RATE_HZ


@dataclass(frozen=True)
class Framing:
    frame_len: int
    hop_len: int
    # The window is a sine that peaks this far from the frame's end.
    fall_len: int
    rate_hz: int = RATE_HZ
    # 2 for a Hann window.
    window_exponent: int = 1

    @property
    def hop_seconds(self) -> float:
        return self.hop_len / self.rate_hz

    @property
    def bin_width_hz(self) -> float:
        return self.rate_hz / self.frame_len

    @cached_property
    def window(self) -> Tensor:
        rise_len = self.frame_len - self.fall_len
        positions = torch.cat([torch.arange(rise_len) / rise_len, 1 + torch.arange(self.fall_len) / self.fall_len])
        return torch.sin(positions * torch.pi / 2) ** self.window_exponent

    def spectra(self, audio: Tensor) -> Tensor:
        """One for each hop of `audio`, with silence before it."""
        return self.whole_spectra(torch.nn.functional.pad(audio, (self.frame_len - self.hop_len, 0)))

    def whole_spectra(self, audio: Tensor) -> Tensor:
        """Of the frames that lie wholly within `audio`."""
        return torch.fft.rfft(audio.unfold(-1, self.frame_len, self.hop_len) * self.window)

    def played(self, spectra: Tensor) -> Tensor:
        """Overlap-add of a Live framing. Sample 0 is the start of the first frame's newest hop."""
        synthesis_len = 2 * self.hop_len
        product = torch.sin(torch.arange(synthesis_len) * torch.pi / synthesis_len) ** 2
        tails = torch.fft.irfft(spectra)[..., -synthesis_len:] * (
            product / self.window[-synthesis_len:].clamp(min=1e-9)
        )
        return (tails[..., :-1, self.hop_len :] + tails[..., 1:, : self.hop_len]).flatten(-2)
