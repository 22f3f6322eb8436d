"""Writes kemar.i16 from the MIT KEMAR set that Debian's libmysofa1 installs. Needs numpy and h5py."""

from pathlib import Path

import h5py
import numpy as np

SOURCE = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"
# Azimuth and elevation.
DIRECTIONS_DEGREES = ((0, 0), (30, 0), (90, 0), (110, 0), (135, 0), (45, 40), (135, 40))

with h5py.File(SOURCE) as sofa:
    responses, positions = sofa["Data.IR"][:], sofa["SourcePosition"][:]

rows = [np.flatnonzero(np.isclose(positions[:, :2], direction).all(axis=1))[0] for direction in DIRECTIONS_DEGREES]
np.round(responses[rows] * 32768).astype("<i2").tofile(Path(__file__).with_name("kemar.i16"))
