"""Plots how many frames arrive against the noise: python sensitivity.py PICTURE.png

It needs matplotlib.
"""

import sys

from matplotlib.figure import Figure

import markspace

RATE = 12_000
FRAMES = [f"N0CALL>APRS:>Frame {number:02} of a sensitivity test" for number in range(40)]
LEVELS = [level / 2 for level in range(8, 19)]


def share(mode: str, baud: int, eb_n0: float) -> float:
    noisy = markspace.simulate(markspace.encode(mode, FRAMES, RATE), RATE, snr=eb_n0, bandwidth=baud, pad=0.2)
    heard = {frame.get("tnc2") for frame in markspace.decode(noisy, RATE, mode)}
    return 100 * len(heard & set(FRAMES)) / len(FRAMES)


def main(picture: str) -> None:
    figure = Figure()
    axes = figure.add_subplot(xlabel="Eb/N0, dB", ylabel="Frames decoded, %")
    for mode, baud in [("afsk1200", 1200), ("afsk300", 300)]:
        axes.plot(LEVELS, [share(mode, baud, level) for level in LEVELS], "o-", label=mode)
    axes.legend()
    axes.grid()
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
