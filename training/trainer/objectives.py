"""What is done with a network's outputs, as the product does it, and the loss that follows."""

from collections.abc import Callable
from typing import Protocol

import torch
from torch import Tensor
from torch.nn.functional import avg_pool1d, pad

from .bands import Bands
from .frames import Framing
from .losses import Comparison

Loss = Callable[[Comparison], Tensor]
LEAST_GAIN = 0.003
# In doublings of power: the most that a Live gain responds to.
GREATEST_RISE = 6.0


class Objective(Protocol):
    def reset(self) -> None:
        """The next examples do not follow on from the last."""
        return

    def prepare(self, mix: Tensor, target: Tensor, spectra: Tensor) -> list[Tensor]:
        """What the loss needs of one example. `spectra` are the mix's, in the network's frames."""

    def loss(self, prepared: list[Tensor], outputs: Tensor, steps: slice) -> Tensor:
        """Of the network's outputs for some of the steps, as streams by outputs by steps by bands. `prepared`
        ends with the features, in the same layout."""


def example_scale(bands: Bands, mix_power: Tensor, target_power: Tensor) -> Tensor:
    """One over the target's power, or where there is next to none, over a part of the mix's."""
    mix, target = ((power @ (bands.widths / bands.bins)).mean() for power in (mix_power, target_power))
    return 1 / torch.where(target > 0.01 * mix, target, mix)


class Mask(Objective):
    """Each output is the log odds of a gain for one channel's band."""

    def __init__(self, framing: Framing, bands: Bands, measure: Loss) -> None:
        self.framing, self.bands, self.measure = framing, bands, measure

    def prepare(self, mix: Tensor, target: Tensor, spectra: Tensor) -> list[Tensor]:
        wanted = self.framing.spectra(target)
        powers = self.bands.powers(spectra), self.bands.powers(wanted), self.bands.products(spectra, wanted)
        return list(torch.stack(powers) * example_scale(self.bands, *powers[:2]))

    def loss(self, prepared: list[Tensor], outputs: Tensor, steps: slice) -> Tensor:
        mix, target, cross = (power[:, :, steps] for power in prepared[:3])
        gains = torch.sigmoid(outputs) + LEAST_GAIN
        return self.measure(Comparison(gains * gains * mix, target, gains * cross))


class LiveMask(Objective):
    """The network sees one frame in several and its answer comes late. So beside each log odds it gives a slope: how
    far they are to move as the bin's level rises above what it was in that frame. The loss is on what is played."""

    def __init__(
        self, seen: Framing, live: Framing, late_hops: int, judged: Framing, bands: Bands, measure: Loss
    ) -> None:
        self.seen, self.live, self.late_hops, self.judged = seen, live, late_hops, judged
        self.bands, self.measure = bands, measure
        seen_bins = torch.arange(live.frame_len // 2 + 1) * seen.frame_len / live.frame_len
        self.band_of_bin = bands.band_of_bin[(seen_bins + 0.5).long().clamp(max=bands.bins - 1)]

    def prepare(self, mix: Tensor, target: Tensor, spectra: Tensor) -> list[Tensor]:
        gain = example_scale(
            self.bands, *(self.bands.powers(self.judged.spectra(audio)) for audio in (mix, target))
        ).sqrt()
        return [
            pad(gain * mix, (self.live.frame_len, self.seen.frame_len)),
            pad(gain * target, (0, self.seen.frame_len)),
        ]

    def loss(self, prepared: list[Tensor], outputs: Tensor, steps: slice) -> Tensor:
        live, period = self.live, self.seen.hop_len // self.live.hop_len
        # The first Live frame ends where the first step's frame does.
        first_end, hops = (steps.start + 1) * self.seen.hop_len, outputs.shape[2] * period + self.late_hops
        spectra = live.whole_spectra(prepared[0][..., first_end:][..., : live.frame_len + (hops - 1) * live.hop_len])
        power = (spectra.real**2 + spectra.imag**2).flatten(0, 1)
        levels = torch.log2(avg_pool1d(power, 3, 1, 1) + 1e-18).view(spectra.shape)
        spectra, now = (values[:, :, self.late_hops :].unflatten(2, (-1, period)) for values in (spectra, levels))
        rise = (now - levels[:, :, : -self.late_hops : period, None]).clamp_(-GREATEST_RISE, GREATEST_RISE)
        log_odds, slope = outputs.index_select(3, self.band_of_bin).unsqueeze(3).chunk(2, 1)
        gains = torch.sigmoid(torch.addcmul(log_odds, slope, rise)) + LEAST_GAIN
        played = live.played(torch.complex(spectra.real * gains, spectra.imag * gains).flatten(2, 3))
        target = prepared[1][..., first_end + (self.late_hops - 1) * live.hop_len :][..., : played.shape[-1]]
        heard, wanted = self.judged.whole_spectra(played), self.judged.whole_spectra(target)
        powers = self.bands.powers(heard), self.bands.powers(wanted), self.bands.products(heard, wanted)
        return self.measure(Comparison(*powers))
