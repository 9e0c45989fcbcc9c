"""Compares the package's CPU time with the program's, on an hour of each mode: python benchmark.py PROGRAM

Both print JSON. The time that Python takes to start and to import the package is given apart.
"""

import resource
import subprocess
import sys
import tempfile
import wave
from pathlib import Path
from statistics import median

import markspace

RATE, SECONDS, RUNS = 22_050, 3600, 9
MESSAGES = {
    "afsk1200": "N0CALL>APRS:>The quick brown fox jumps over the lazy dog",
    "pocsag": "1234567:The quick brown fox jumps over the lazy dog",
    "rtty": "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG",
}


def cpu(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(program: str, path: str) -> None:
    example = str(Path(__file__).parent / "examples" / "decode.py")
    start = median(cpu([sys.executable, "-c", "import markspace"]) for _ in range(RUNS))
    print(f"starting takes {start:.2f} s")
    for mode, message in MESSAGES.items():
        audio = markspace.simulate(markspace.encode(mode, message, RATE), RATE, snr=15, pad=0.5)
        with wave.open(path, "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes((32767 * audio).astype("<i2").tobytes() * (SECONDS * RATE // len(audio)))
        commands = [sys.executable, example, mode, path], [program, "decode", mode, path, "--json"]
        pairs = ([cpu(command) for command in commands] for _ in range(RUNS))
        ratio = median((ours - start) / theirs for ours, theirs in pairs)
        print(f"{mode:9} {ratio:.2f} times the program's CPU")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__), f"{folder}/hour.wav")
