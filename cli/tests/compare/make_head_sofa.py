"""Writes two SOFA files of a made-up head, whose responses the tests also build by hand. Needs netCDF4.

In head.sofa the source goes round the listener. In turning.sofa it stays put, and the listener turns.
"""

from pathlib import Path
from typing import Any

import netCDF4

# Azimuth, elevation, each ear's gain, and each ear's delay in samples. The first is a decoy above the left speaker.
DIRECTIONS = [(30, 40, (1, 1), (0, 0)), (30, 0, (1, 0.5), (0, 11)), (330, 0, (0.25, 1), (13, 0))]
CARTESIAN = {"Type": "cartesian", "Units": "metre"}
SPHERICAL = {"Type": "spherical", "Units": "degree, degree, metre"}

# Dimensions, values and attributes.
Variable = tuple[str, Any, dict[str, str]]


def write(name: str, geometry: dict[str, Variable]) -> None:
    responses: dict[str, Variable] = {
        "Data.IR": ("MRN", [[[gain * (n == 48) for n in range(128)] for gain in d[2]] for d in DIRECTIONS], {}),
        "Data.SamplingRate": ("I", [44100], {"Units": "hertz"}),
        "Data.Delay": ("MR", [d[3] for d in DIRECTIONS], {}),
    }
    with netCDF4.Dataset(Path(__file__).with_name(name), "w") as sofa:
        sofa.setncatts({"Conventions": "SOFA", "Version": "1.0", "SOFAConventions": "SimpleFreeFieldHRIR",
                        "SOFAConventionsVersion": "1.0", "DataType": "FIR", "RoomType": "free field",
                        "Title": "A made-up head", "Organization": "Basilar", "License": "MIT OR Apache-2.0"})
        for dimension, size in {"I": 1, "C": 3, "R": 2, "E": 1, "N": 128, "M": len(DIRECTIONS)}.items():
            sofa.createDimension(dimension, size)
        for variable, (dimensions, values, attributes) in (geometry | responses).items():
            created = sofa.createVariable(variable, "f8", tuple(dimensions))
            created.setncatts(attributes)
            created[:] = values


write("head.sofa", {
    "ListenerPosition": ("IC", [[0, 0, 0]], CARTESIAN),
    "SourcePosition": ("MC", [[d[0], d[1], 1] for d in DIRECTIONS], SPHERICAL),
})
write("turning.sofa", {
    "ListenerPosition": ("IC", [[2, 1, 1.5]], CARTESIAN),
    "SourcePosition": ("IC", [[2, 3, 1.5]], CARTESIAN),
    "ListenerView": ("MC", [[90 - d[0], -d[1], 1] for d in DIRECTIONS], SPHERICAL),
    "ListenerUp": ("IC", [[0, 90, 1]], {}),
})
