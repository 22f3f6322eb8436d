"""Writes head.sofa, a made-up head whose responses the tests also build by hand. Needs netCDF4."""

from pathlib import Path

import netCDF4

# Azimuth, elevation, each ear's gain, and each ear's delay in samples. The first is a decoy above the left speaker.
DIRECTIONS = [(30, 40, (1, 1), (0, 0)), (30, 0, (1, 0.5), (0, 11)), (330, 0, (0.25, 1), (13, 0))]

with netCDF4.Dataset(Path(__file__).with_name("head.sofa"), "w") as sofa:
    sofa.setncatts({"Conventions": "SOFA", "Version": "1.0", "SOFAConventions": "SimpleFreeFieldHRIR",
                    "SOFAConventionsVersion": "1.0", "DataType": "FIR", "RoomType": "free field",
                    "Title": "A made-up head", "Organization": "Basilar", "License": "MIT OR Apache-2.0"})
    for name, size in dict(I=1, C=3, R=2, E=1, N=128, M=len(DIRECTIONS)).items():
        sofa.createDimension(name, size)

    def variable(name, dimensions, values, **attributes):
        created = sofa.createVariable(name, "f8", tuple(dimensions))
        created.setncatts(attributes)
        created[:] = values

    variable("ListenerPosition", "IC", [[0, 0, 0]], Type="cartesian", Units="metre")
    variable("SourcePosition", "MC", [[d[0], d[1], 1] for d in DIRECTIONS], Type="spherical", Units="degree, degree, metre")
    variable("Data.IR", "MRN", [[[gain * (n == 48) for n in range(128)] for gain in d[2]] for d in DIRECTIONS])
    variable("Data.SamplingRate", "I", [44100], Units="hertz")
    variable("Data.Delay", "MR", [d[3] for d in DIRECTIONS])
