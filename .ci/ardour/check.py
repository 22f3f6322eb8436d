#!/usr/bin/env python3
"""Uses the VST3 bundles in Ardour with no display: bounce, save, reload, export.

Usage: check.py BUNDLES_FOLDER BASILAR_COMMAND. Needs Debian's ardour, and only Python's standard library.
"""

import math
import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import time
from array import array
from dataclasses import dataclass
from itertools import pairwise
from operator import mul
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
CLIP_LENGTH = 3 * 48_000
SPACING = 4 * 48_000
# The ends are left out: there a bounce meets silence where the command meets the end of the file.
BODY = slice(24_000, CLIP_LENGTH - 24_000)

Audio = list[array]


@dataclass(frozen=True)
class Case:
    plugin: str
    channels: int
    strict_io: bool
    # The command that must give the same audio. The meter has none: its input must come through.
    command: str = ""
    switch: str = ""

    @property
    def label(self) -> str:
        words = [self.plugin, str(self.channels), "strict" if self.strict_io else "flexible"]
        return "".join(c for c in "_".join(words) if c.isalnum() or c == "_")


CASES = [
    case
    for strict_io in (False, True)
    for case in (
        *(Case(name, channels, strict_io, name.lower()) for name in ("Denoise", "Bass") for channels in (1, 2)),
        Case("Denoise", 8 if strict_io else 6, strict_io, "denoise"),
        *(Case(name, 2, strict_io, "demix --pan L70,C,R70", "Source 1 Solo") for name in ("Demix", "Demix Stems")),
        Case("Upmix", 2, strict_io, "upmix --layout 5.1"),
        Case("Upmix 7.1", 2, strict_io, "upmix --layout 7.1"),
        Case("Upmix 7.1.4", 2, strict_io, "upmix --layout 7.1.4"),
        *(Case("Meter", channels, strict_io) for channels in (1, 2, 6)),
    )
]


def run(*command: object, attempts: int = 1) -> None:
    """Only an abort is worth another attempt."""
    for _ in range(attempts):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace", timeout=600)
        if done.returncode != -signal.SIGABRT:
            break
        print(f"{command[0]} aborted")
    if done.returncode:
        sys.exit(f"{command[0]} failed with {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")


def read_float_wav(path: Path) -> Audio:
    content, position, channels = path.read_bytes(), 12, 1
    while True:
        name, size = struct.unpack_from("<4sI", content, position)
        if name == b"fmt ":
            channels = struct.unpack_from("<H", content, position + 10)[0]
        if name == b"data":
            samples = array("f", content[position + 8 : position + 8 + size])
            return [samples[channel::channels] for channel in range(channels)]
        position += 8 + size + size % 2


def write_float_wav(path: Path, audio: Audio) -> None:
    data = array("f", (sample for frame in zip(*audio) for sample in frame)).tobytes()
    form = struct.pack("<HHIIHH", 3, len(audio), 48_000, 192_000 * len(audio), 4 * len(audio), 32)
    header = struct.pack("<4sI4s4sI", b"RIFF", 36 + len(data), b"WAVE", b"fmt ", 16) + form
    path.write_bytes(header + struct.pack("<4sI", b"data", len(data)) + data)


def error_db(audio: Audio, truth: Audio) -> float:
    """Over the channels that both have."""
    pairs = [pair for ours, theirs in zip(audio, truth) for pair in zip(ours[BODY], theirs[BODY], strict=True)]
    return 10 * math.log10(sum((a - b) ** 2 for a, b in pairs) / (sum(b * b for _, b in pairs) + 1e-30) + 1e-30)


def install(bundles: Path, home: Path) -> None:
    os.environ.update(HOME=str(home), XDG_CONFIG_HOME=str(home / ".config"), XDG_CACHE_HOME=str(home / ".cache"))
    os.environ["LD_LIBRARY_PATH"] = "/usr/lib/ardour7"
    scripts = home / ".config/ardour7/scripts"
    scripts.mkdir(parents=True)
    shutil.copy(HERE / "scene.lua", scripts)
    installed = [shutil.copytree(bundle, home / ".vst3" / bundle.name) for bundle in bundles.glob("*.vst3")]
    # Ardour distrusts a scan that is not newer than the plugin, to the second.
    time.sleep(1.1)
    for bundle in installed:
        run("/usr/lib/ardour7/ardour-vst3-scanner", "-f", bundle)


def export(project: Path) -> Audio:
    """Reloads the project in a new process and renders all of it."""
    tree = ElementTree.parse(project / "project.ardour")
    end = SPACING * (len(CASES) + 1)
    # The exporter needs a session range, which Lua cannot set.
    place = {"id": "9000000", "name": "session", "start": "0", "end": str(end), "flags": "IsSessionRange"}
    ElementTree.SubElement(next(tree.iter("Locations")), "Location", place, locked="0")
    tree.write(project / "project.ardour", encoding="UTF-8", xml_declaration=True)
    # On a busy machine Ardour 7.3 often aborts as an export ends, even in a project with no plugins.
    run("ardour7-export", "-b", "float", "-o", project / "export.wav", project, "project", attempts=8)
    return read_float_wav(project / "export.wav")


def bounce(project: Path, name: str) -> Audio:
    files = (project / "interchange/project/audiofiles").glob(f"{name}[-%.]*wav")
    by_channel = sorted(files, key=lambda path: (len(path.name), path.name))
    return [read_float_wav(path)[0] for path in by_channel]


def rendered(basilar: Path, case: Case, dry: Audio, folder: Path) -> Audio:
    if not case.command:
        return dry
    # Ardour runs a stereo instance for each pair of a wider track.
    if len(dry) > 2:
        pairs = (rendered(basilar, case, dry[first : first + 2], folder) for first in range(0, len(dry), 2))
        return [channel for pair in pairs for channel in pair]
    if case.channels == 1:
        dry = dry * 2
    source, target = folder / f"{case.label}.wav", folder / f"{case.label}-rendered"
    write_float_wav(source, dry)
    verb, *options = case.command.split()
    run(basilar, verb, source, "-o", target, "--force", *options)
    return read_float_wav(sorted(target.iterdir())[0])


def likeness(audio: array, truth: array) -> float:
    """The correlation of the sample-to-sample steps. The hiss rules those, and a slip of one sample ruins it."""
    ours, theirs = ([b - a for a, b in pairwise(channel[BODY])] for channel in (audio, truth))
    return sum(map(mul, ours, theirs)) / math.sqrt(sum(map(mul, ours, ours)) * sum(map(mul, theirs, theirs)) + 1e-30)


def main() -> int:
    bundles, basilar = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        home, project = Path(folder), Path(folder) / "project"
        install(bundles, home)
        lines = [f"{c.label}|Basilar {c.plugin}|{c.channels}|{'strict' * c.strict_io}|{c.switch}" for c in CASES]
        for action in ("create", "reload"):
            run("ardour7-lua", HERE / "project.lua", action, project, CLIP_LENGTH, SPACING, *lines)
        exported = export(project)

        failures = 0
        print(f"{'The bounce against (dB)':<32}{'dry':>6}{'command':>9}{'reloaded':>10}{'likeness of export':>20}")
        for slot, case in enumerate(CASES, 1):
            dry, wet, reloaded = (bounce(project, f"{case.label}_{kind}") for kind in ("dry", "wet", "reloaded"))
            expected = rendered(basilar, case, dry, home)
            change, wrong, lost = error_db(wet, dry), error_db(wet, expected), error_db(reloaded, wet)
            # Ardour deals a track's own channels out to the master's two in turn.
            left = array("f", map(sum, zip(*wet[: case.channels : 2])))
            # The export meets the clip at another place in a frame, so it can only be alike.
            alike = likeness(exported[0][slot * SPACING :], left)
            # Ardour keeps a plugin stereo on a mono track. Under strict I/O it leaves stale audio in the right input.
            if len(wet) == 1:
                is_right = min(likeness(wet[0], other[0]) for other in (expected, reloaded)) > 0.9
            else:
                is_right = wrong < -80 and lost < -80
            holds = is_right and alike > 0.9 and (change > -35) == bool(case.command)
            failures += not holds
            print(f"{case.label:<32}{change:>6.0f}{wrong:>9.0f}{lost:>10.0f}{alike:>20.2f}{'' if holds else '  FAILED'}")
    print(f"ardour: {len(CASES) - failures} passed, {failures} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
