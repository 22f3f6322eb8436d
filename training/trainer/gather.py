"""Adds to a folder of training audio what Debian's packages hold: music, one more talker, and generated bands."""

import argparse
import csv
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import soundfile
import soxr

from . import sing
from .compose import render_piece
from .library import RATE_HZ, decoded, shuffled

MUSIC_LIST = Path(__file__).parent.parent / "music.tsv"
TALKER_PACKAGE = "festvox-ru"
# One talker, at 16 kHz: any more would outweigh the others.
TALKER_SENTENCES = 50
GENERATED_PIECES = 240
SINGING_TALKERS = 360
SOUND_FONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")


def unpacked(package: str, downloads: Path) -> Path:
    if not (downloads / package).exists():
        if not any(downloads.glob(f"{package}_*.deb")):
            subprocess.run(["apt-get", "download", package], cwd=downloads, check=True)
        subprocess.run(["dpkg-deb", "-x", next(downloads.glob(f"{package}_*.deb")), downloads / package], check=True)
    return downloads / package / "usr/share"


def gather(folder: Path, downloads: Path) -> None:
    with (folder / "credits.tsv").open() as table:
        credits = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}

    def add(name: str, licence: str, credit: str, origin: str) -> Path:
        credits[name] = {"file": name, "licence": licence, "credit": credit, "origin": origin}
        (folder / name).parent.mkdir(exist_ok=True)
        return folder / name

    with MUSIC_LIST.open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            package, path = row["debian_package"], row["path"]
            target = add(
                f"music/{package}_{Path(path).name}", row["licence"], row["credit"], f"Debian {package}, {path}"
            )
            file, _, member = path.partition(":")
            source = unpacked(package, downloads) / file
            target.write_bytes((zipfile.Path(source, member) if member else source).read_bytes())
    for path in sorted(unpacked(TALKER_PACKAGE, downloads).rglob("*.wav"))[:TALKER_SENTENCES]:
        shutil.copy(path, add(f"speech/{path.name}", "BSD-like", "Nickolay V. Shmyrev", f"Debian {TALKER_PACKAGE}"))
    for seed in range(GENERATED_PIECES):
        origin = "Generated; samples from Debian fluid-soundfont-gm"
        if not (target := add(f"generated/{seed:03}.wav", "MIT", "Frank Wen (FluidR3)", origin)).exists():
            render_piece(seed, SOUND_FONT, target)
    talkers = sorted(
        (row for row in credits.values() if row["file"].startswith("speech/")), key=lambda row: shuffled(row["file"])
    )
    for seed, row in enumerate(talkers[:SINGING_TALKERS]):
        target = add(f"sung/{Path(row['file']).stem}.wav", row["licence"], row["credit"], f"Made from {row['file']}")
        if not target.exists():
            speech = soxr.resample(
                decoded(folder, row["file"]).samples[0, : 4 * RATE_HZ] / 32768, RATE_HZ, sing.RATE_HZ
            )
            soundfile.write(target, sing.sung(speech, np.random.default_rng(seed)), sing.RATE_HZ, "FLOAT")

    with (folder / "credits.tsv").open("w") as table:
        columns = ["file", "licence", "credit", "origin"]
        writer = csv.DictWriter(table, columns, extrasaction="ignore", delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(credits.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--downloads", type=Path, help="where to keep the packages; by default they are thrown away")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        gather(arguments.folder, arguments.downloads or Path(scratch))
