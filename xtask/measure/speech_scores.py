"""Prints the mean wideband PESQ and STOI of the pairs N.clean and N.heard in a folder: 32-bit floats at 48 kHz."""

import sys
from pathlib import Path

import numpy as np
from pesq import pesq
from pystoi import stoi
from scipy.signal import resample_poly

RATE_HZ = 16_000


def scores(clean_path: Path) -> tuple[float, float]:
    paths = clean_path, clean_path.with_suffix(".heard")
    clean, heard = (resample_poly(np.fromfile(path, "<f4"), RATE_HZ, 48_000) for path in paths)
    return pesq(RATE_HZ, clean, heard, "wb"), 100 * stoi(clean, heard, RATE_HZ)


if __name__ == "__main__":
    print(*np.mean([scores(path) for path in Path(sys.argv[1]).glob("*.clean")], axis=0))
