"""Measures recordings before they are used, and takes the background out of home recordings of speech."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter
from scipy.signal import istft, stft

FRAME_LEN = 1536
# The quietest share of a recording's frames, which is taken for its background.
PAUSE_SHARE = 0.12
OVERSUBTRACTION = 2.5
# The background is turned down only this far, since breaths and the ends of words go with it.
CLEAN_SNR_DB = 52


def cleaned_voice(audio: NDArray[np.float32], rate_hz: int) -> tuple[NDArray[np.float32], float]:
    """The voice with less of its steady background, and how far it stood above that in dB."""
    hz, _, spectra = stft(audio, rate_hz, nperseg=FRAME_LEN, noverlap=FRAME_LEN * 2 // 3)
    spectra *= np.clip(hz / 60, 0, 1).astype(np.float32)[:, None]
    power = abs(spectra) ** 2 + 1e-20
    levels = power[(hz > 100) & (hz < 8000)].sum(axis=0)
    # Digital silence, from a gate or between sentences, says nothing of the noise under the words.
    sounding = levels > levels.max() * 1e-8
    background = power[:, sounding & (levels <= np.quantile(levels[sounding], PAUSE_SHARE))].mean(axis=1)
    snr_db = 10 * np.log10(levels[levels > np.median(levels)].mean() / background[(hz > 100) & (hz < 8000)].sum())
    ratios = uniform_filter(power / background[:, None], (3, 3)).clip(1e-3)
    gains = (1 - OVERSUBTRACTION / ratios).clip(min(1, 10 ** ((snr_db - CLEAN_SNR_DB) / 20)))
    _, voice = istft(spectra * gains.astype(np.float32), rate_hz, nperseg=FRAME_LEN, noverlap=FRAME_LEN * 2 // 3)
    return voice[: len(audio)], float(snr_db)


def steadiness_db(audio: NDArray[np.float32], rate_hz: int) -> float:
    """The standard deviation of the level over tenths of a second, as a mean over octaves."""
    if len(audio) < 3 * rate_hz:
        return np.inf
    hz, _, spectra = stft(audio, rate_hz, nperseg=4096)
    power = abs(spectra[:, 3:-3]) ** 2
    octaves = np.array([power[(hz >= low) & (hz < 2 * low)].sum(axis=0) for low in 125 * 2 ** np.arange(6)])
    return float((10 * np.log10(octaves + 1e-6 * octaves.mean())).std(axis=1).mean())
