"""Checks that other commands give the program's events: same_events.py PROGRAM COMMAND...

A command takes a mode, a file, and options as JSON, as each binding's example `decode` does. The
signals are the program's own in noise, and the recordings under MARKSPACE_REFERENCE if that is set.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FRAME = "N0CALL>APRS:>The quick brown fox"
TEXT = "RYRY THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG"
SENT = {
    **{mode: [FRAME] for mode in ["afsk1200", "afsk300", "g3ruh", "bpsk"]},
    "pocsag": ["1234567:Hello"],
    "rtty": [TEXT],
    "sitor-b": [TEXT],
    "navtex": ["--id", "XE01", TEXT],
    "ysf": ["--source", "N0CALL", "--position", "49.058,-72.029"],
    "wefax": ["--rate", "11025", "--lpm", "240", str(ROOT / "docs/terminal.png")],
}


class Case(NamedTuple):
    mode: str
    path: Path
    options: dict[str, object]


RECORDINGS: list[tuple[str, str, dict[str, object]]] = [
    ("afsk1200", "ax25/aprs_repeats.wav", {}),
    ("afsk300", "ax25/ninotnc_afsk300.wav", {}),
    ("g3ruh", "ax25/tigrisat.wav", {}),
    ("bpsk", "ax25/fmn1.wav", {}),
    ("pocsag", "pocsag/offair_1200.flac", {}),
    ("rtty", "rtty/dwd_50_450.wav", {"baud": 50, "mark": 1752, "space": 2200}),
    ("sitor-b", "amtor/navtex_mondolfo.wav", {}),
    ("navtex", "amtor/navtex_mondolfo.wav", {}),
    ("amtor-listen", "amtor/arq_changeover.wav", {"mark": 1335, "space": 1525}),
    ("pactor", "amtor/pactor1_200bd.wav", {"centre": 1060}),
    ("ysf", "ysf/w8usa_dn_gps.wav", {}),
    ("wefax", "wefax/start_tone.wav", {}),
    ("auto", "rtty/dwd_50_450.wav", {}),
]


def run(command: list[str]) -> str:
    result = subprocess.run(command, check=False, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{shlex.join(command)} failed: {result.stderr}")
    return result.stdout


def events(command: list[str]) -> list[dict[str, Any]]:
    """Only the program writes a chart to a file, and names it."""
    return [json.loads(line) | {"file": None} for line in run(command).splitlines()]


def cases(program: str, folder: Path) -> Iterator[Case]:
    for mode, arguments in SENT.items():
        clean, noisy = str(folder / "clean.wav"), folder / f"{mode}.wav"
        run([program, "encode", mode, "-o", clean, *arguments])
        run([program, "simulate", clean, "-o", str(noisy), "--snr", "20", "--pad", "0.5"])
        yield Case(mode, noisy, {})
    yield Case("auto", ROOT / "samples/aprs.wav", {})
    reference = os.environ.get("MARKSPACE_REFERENCE", "none")
    if reference == "none":
        print("NOT RUN: the recordings, because there is no reference data")
    else:
        yield from (Case(mode, Path(reference, "recordings", name), more) for mode, name, more in RECORDINGS)


def main(program: str, commands: list[str], folder: Path) -> bool:
    is_good = True
    for mode, path, options in cases(program, folder):
        flags = [f"--{name}={value}" for name, value in options.items()]
        flags += ["-o", str(folder)] if mode == "wefax" else []
        wanted = events([program, "decode", mode, str(path), "--json", *flags])
        faults = [] if wanted else ["the program gives nothing"]
        for command in commands:
            given = events([*shlex.split(command), mode, str(path), json.dumps(options)])
            if given != wanted:
                first = next((pair for pair in zip(given, wanted, strict=False) if pair[0] != pair[1]), "")
                faults.append(f"{command} gives {len(given)} {first}")
        print(f"{mode:13}{path.name:22}{len(wanted):5} events: {'; '.join(faults) or 'all the same'}")
        is_good &= not faults
    return is_good


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(sys.argv[1], sys.argv[2:], Path(scratch)))
