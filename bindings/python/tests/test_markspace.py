import doctest
import pickle
import subprocess
import sys
import threading
import wave
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import markspace

HERE = Path(__file__).parent
SAMPLE = HERE / "../../../samples/aprs.wav"
LINE = "N0CALL>APRS:>Hello"
AUDIO = markspace.encode("afsk1200", LINE, 22050)


def lines(events):
    return [event.tnc2 for event in events if event.kind == "frame"]


def test_a_file_is_decoded_in_the_mode_that_it_has():
    found, first, *rest = markspace.decode_file(SAMPLE)
    assert (found.kind, found.options, len(rest)) == ("found", "afsk1200", 2)
    assert (first.source, first.path, first.get("address")) == ("N0CALL-9", ["WIDE1-1"], None)
    assert str(first) == first.tnc2 + "\n" and "snr_db" in dir(first)
    assert pickle.loads(pickle.dumps(first)) == first
    with pytest.raises(AttributeError, match="this frame has no 'text'"):
        _ = first.text


@pytest.mark.parametrize(
    "samples",
    [
        AUDIO.astype(np.float64),
        AUDIO.astype(">f4"),
        (32767 * AUDIO).astype(np.int16),
        (128 + 127 * AUDIO).astype(np.uint8),
        AUDIO.tolist(),
        (32767 * AUDIO).astype(int).tolist(),
        np.stack([AUDIO, 0 * AUDIO], axis=1)[:, 0],
        np.stack([0 * AUDIO, AUDIO], axis=1),
        np.stack([0 * AUDIO, AUDIO]).T,
        np.concatenate([[np.nan, np.inf, 1e300], AUDIO]),
    ],
)
def test_it_takes_the_arrays_that_users_have(samples):
    assert lines(markspace.decode(samples, np.float64(22050), "afsk1200")) == [LINE]


def test_integers_are_scaled_to_full_scale():
    decoder = markspace.Decoder("rtty", 8000)
    decoder.process(np.tile(np.array([1, -1], np.int16), 4000))
    assert decoder.flush() == [] and decoder.hints[0].startswith("it is silent")


def test_complex_samples_are_iq():
    iq = markspace.encode("afsk1200", LINE, 96000, iq=True)
    moved = markspace.simulate(iq, 96000, offset=-20e3, snr=30).astype(np.complex128)
    [frame] = markspace.decode(moved, 96000, "afsk1200", iq_centre=144.82e6, tune="144.8M")
    assert (iq.dtype, frame.tnc2, frame.frequency_hz) == (np.complex64, LINE, 144.8e6)


def test_a_stream_may_be_cut_anywhere_and_has_its_time_of_day():
    encoder, decoder = markspace.Encoder("afsk1200", 22050), markspace.Decoder("afsk1200", 22050)
    encoder.send([LINE])
    decoder.set_time_of_day(datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC))
    events = decoder.process([])
    while len(block := encoder.fill(333)):
        events += decoder.process(block)
    [frame] = events + decoder.pause(long=True) + decoder.flush()
    assert (
        frame.utc.startswith("2024-01-02T03:04:05.") and frame.time == markspace.decode(AUDIO, 22050)[1].time
    )


def test_a_chart_is_an_array_both_ways():
    chart = np.full((30, 1809), 255, np.uint8)
    chart[:, 600:900] = 0
    picture = markspace.decode(markspace.encode("wefax", chart, 8000), 8000, "wefax")[-1].picture
    assert picture.shape[1] == 1809 and np.abs(picture[5:25].astype(int) - chart[5:25]).mean() < 5


def test_frames_and_pages_need_no_modem():
    frame = markspace.build_frame("N0CALL>APRS:x")
    assert frame.hex() == "82a0a4a64040e09c60868298986103f078"
    assert markspace.parse_frame(frame).info == "x" and "header" in markspace.parse_frame(b"ab").error
    pages = [f"{8 * number}:Page number {number} of many" for number in range(1, 200)]
    bits = markspace.build_pages(pages)
    assert "".join(map(str, bits[576:608])) == f"{0x7CD215D8:032b}"
    assert [f"{page.address}:{page.text}" for page in markspace.parse_pages(bits)] == pages


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: markspace.decode(AUDIO, 22050, "aprs"), markspace.Error, "the modes are auto, afsk1200"),
        (lambda: markspace.decode(AUDIO, 22050, "rtty", baud=5), markspace.Error, "the baud is 5"),
        (lambda: markspace.decode(AUDIO, 22050, "rtty", bauds=50), markspace.Error, "no such setting"),
        (lambda: markspace.decode(AUDIO, 22050, "rtty", baud=np.nan), markspace.Error, "finite"),
        (lambda: markspace.decode(AUDIO, -1), markspace.Error, "no sample rate"),
        (lambda: markspace.decode(AUDIO, "rtty"), TypeError, "must be a number"),
        (lambda: markspace.decode(np.zeros((2, 999)), 8000), markspace.Error, "instants first"),
        (lambda: markspace.decode(b"abcd", 8000), TypeError, "frombuffer"),
        (lambda: markspace.decode([None], 8000), TypeError, "must be numbers"),
        (lambda: markspace.Decoder("rtty", 8000).process([1j]), markspace.Error, "iq=True"),
        (lambda: markspace.Decoder("rtty", 8000).set_time_of_day(1e18), markspace.Error, "time of day"),
        (lambda: markspace.decode_file("missing.wav"), FileNotFoundError, "missing.wav"),
        (lambda: markspace.decode_file(__file__), markspace.Error, "it is not WAV"),
        (lambda: markspace.encode("pocsag", ["8:Hi", "Hi"]), markspace.Error, "message 2"),
        (lambda: markspace.encode("wefax", np.zeros((3, 0), np.uint8)), markspace.Error, "whole rows"),
        (lambda: markspace.encode("rtty", [5]), TypeError, "must be text"),
        (lambda: markspace.simulate([0.0] * 9, 8000, snr=3), markspace.Error, "silence"),
        (lambda: markspace.build_frame("N0CALL"), markspace.Error, ""),
        (lambda: markspace.parse_pages([2]), markspace.Error, "0 or 1"),
    ],
)
def test_bad_input_raises_an_ordinary_exception(call, kind, words):
    with pytest.raises(kind) as caught:
        call()
    assert words in str(caught.value)


def test_a_file_that_is_cut_off_gives_its_events_and_a_warning(tmp_path):
    (tmp_path / "a.wav").write_bytes(SAMPLE.read_bytes()[:24000])
    with pytest.warns(UserWarning, match="cut off"):
        assert len(list(markspace.decode_file(tmp_path / "a.wav", "afsk1200"))) == 1


def test_other_threads_run_while_it_works(tmp_path):
    # Opening a named pipe waits for a writer, which could never come if the GIL were held.
    script = (
        "import markspace, os, shutil, sys, threading; os.mkfifo('pipe');"
        "threading.Timer(0.2, lambda: open('pipe', 'wb').write(open(sys.argv[1], 'rb').read())).start();"
        "print(len(list(markspace.decode_file('pipe', 'afsk1200'))))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, SAMPLE], cwd=tmp_path, timeout=60) == b"3\n"


def test_two_threads_may_share_a_decoder():
    decoder, heard = markspace.Decoder("afsk1200", 22050), []
    audio = np.pad(AUDIO, 9000)
    threads = [threading.Thread(target=lambda: heard.extend(decoder.process(audio))) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert lines(heard) == [LINE] * 4


def test_every_mode_is_listed_with_its_settings():
    assert "baud" in [setting["name"] for setting in markspace.modes()["rtty"]["settings"]]
    assert "auto" not in markspace.modes(sending=True)


def test_the_examples_run(tmp_path):
    assert doctest.testmod(markspace) == (0, 3)
    table = subprocess.check_output([sys.executable, HERE / "../examples/table.py", SAMPLE], text=True)
    assert len(table.splitlines()) == 4 and ",N0CALL-13," in table
    subprocess.run([sys.executable, HERE / "../examples/sensitivity.py", tmp_path / "a.png"], check=True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_nothing_is_left_out_in_silence_and_a_hint_says_what_to_give(tmp_path):
    sides = [
        markspace.encode("rtty", text, 8000, baud=50) for text in ["RYRY THE LEFT SIDE", "RYRY OTHER STATION"]
    ]
    with wave.open(str(tmp_path / "two.wav"), "wb") as file:
        file.setparams((2, 2, 8000, 0, "NONE", ""))
        file.writeframes(
            (32767 * np.stack([side[: min(map(len, sides))] for side in sides], 1)).astype("<i2").tobytes()
        )
    with pytest.warns(UserWarning, match="had a signal at the same time"):
        assert list(markspace.decode_file(tmp_path / "two.wav", "rtty", baud=50))
    other = markspace.decode_file(tmp_path / "two.wav", "navtex", channel=1)
    assert not list(other) and "rtty --baud 50" in other.hints[0]
