"""Packet radio against the newer peers that `.ci/newer` gives: Dire Wolf 1.7, pyham_pe and Pat.

It runs in a network namespace of its own, which needs root: Dire Wolf listens on every interface, and Pat
must reach no server. MARKSPACE names the program.
"""

import json
import os
import queue
import random
import re
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import pe.app
import pe.connect

MARKSPACE = os.path.abspath(os.environ.get("MARKSPACE", "target/debug/markspace"))
PATIENCE = 120
LINES = [
    "N0CALL-1>APRS:>Short",
    "N0CALL-1>APRS,WIDE1-1:>A path needs the other header",
    "N0CALL-1>CQ:" + "Several blocks. " * 22 + "End",
]
# Dire Wolf writes a whole transmission at once, and the channel keeps only four seconds of it.
PACER = """
import socket, sys, time
sender, free_at = socket.socket(type=socket.SOCK_DGRAM), time.monotonic()
for block in iter(lambda: sys.stdin.buffer.raw.read(960), b""):
    sender.sendto(block, ("127.0.0.1", 7003))
    free_at = max(free_at, time.monotonic()) + len(block) / 96000
    time.sleep(max(free_at - time.monotonic() - 1, 0))
"""


def run(command, given="", **options):
    done = subprocess.run(
        command.split(), input=given.encode(), capture_output=True, check=False, timeout=PATIENCE, **options
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout.decode(errors="replace")


def wait_for(port):
    for _ in range(10 * PATIENCE):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError(f"nothing listens on {port}")


class Il2p(unittest.TestCase):
    def test_dire_wolf_reads_ours(self):
        for mode, baud in ("afsk1200", 1200), ("afsk300", 300), ("g3ruh", 9600):
            for framing in "il2p", "il2p-crc":
                run(f"{MARKSPACE} encode {mode} --framing {framing} -o ours.wav", "\n".join(LINES))
                printed = re.sub(r"\x1b\[[\d;]*[mJ]", "", run(f"atest -B {baud} ours.wav"))
                self.assertEqual(re.findall(r"N0CALL-1>.*", printed), LINES, (mode, framing))
                self.assertIn(f'"framing":"{framing}"', run(f"{MARKSPACE} decode {mode} ours.wav --json"))

    def test_we_read_dire_wolfs_in_both_strengths_and_polarities(self):
        for mode, baud in ("afsk1200", 1200), ("afsk300", 300), ("g3ruh", 9600):
            for option in "-I 0", "-I 1", "-i 0", "-i 1":
                run(f"gen_packets -B {baud} -r 48000 {option} -o theirs.wav -", "\n".join(LINES))
                events = [
                    json.loads(line)
                    for line in run(f"{MARKSPACE} decode {mode} theirs.wav --json").splitlines()
                ]
                heard = [(event["tnc2"].removesuffix("<0x0a>"), event["framing"]) for event in events]
                self.assertEqual(heard, [(line, "il2p") for line in LINES], (mode, option))


class Link(pe.connect.Connection):
    events = queue.Queue()

    @classmethod
    def query_accept(cls, port, call_from, call_to):
        return True

    def connected(self):
        self.events.put(self)

    def disconnected(self):
        self.events.put(None)

    def data_received(self, pid, data):
        self.events.put(bytes(data))


class Clients(unittest.TestCase):
    """Our TNC has AGWPE on port 8000, and Dire Wolf on 8010."""

    @classmethod
    def start(cls, command, **variables):
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        program = subprocess.Popen(command.split(), env=os.environ | variables, **quiet)
        cls.addClassCleanup(lambda: (program.kill(), program.wait()))

    @classmethod
    def setUpClass(cls):
        Path("pacer.py").write_text(PACER)
        Path("alsa").write_text(
            'pcm.tx { type file slave.pcm { type null } format raw file "|python3 pacer.py" }'
        )
        Path("direwolf.conf").write_text(
            "ADEVICE udp:7004 tx\nARATE 48000\nCHANNEL 0\nMYCALL N9CALL\nMODEM 9600\nAGWPORT 8010\nKISSPORT 0\n"
        )
        cls.start(f"{MARKSPACE} air 7001:7002 7003:7004 --snr 25")
        cls.start(f"{MARKSPACE} tnc g3ruh --output udp:7001 --input udp:7002 --agwpe 8000")
        cls.start("direwolf -t 0 -c direwolf.conf", ALSA_CONFIG_PATH=os.path.abspath("alsa"))
        wait_for(8000)
        wait_for(8010)

    def test_pyham_pe_calls_and_is_called(self):
        applications = {"N2CALL": pe.app.Application(), "N3CALL": pe.app.Application()}
        for (call, application), port in zip(applications.items(), (8000, 8010), strict=True):
            application.start("127.0.0.1", port)
            self.addCleanup(application.stop)
            application.register_callsigns(call)
        time.sleep(1)
        for own, remote in ("N2CALL", "N3CALL"), ("N3CALL", "N2CALL"):
            caller = applications[own].open_connection(0, own, remote)
            ends = [Link.events.get(timeout=PATIENCE) for _ in range(2)]
            self.assertIn(caller, ends)
            for end in ends:
                end.send_data(b"Hello\r\x00\xc0")
                self.assertEqual(Link.events.get(timeout=PATIENCE), b"Hello\r\x00\xc0")
            caller.close()
            self.assertEqual([Link.events.get(timeout=PATIENCE) for _ in ends], [None, None])

    def pat_home(self, call, port, web):
        home = Path(call).absolute()
        settings = {
            "mycall": call,
            "locator": "AA00aa",
            "version_reporting_disabled": True,
            "http_addr": f"127.0.0.1:{web}",
            "ax25": {"engine": "agwpe", "beacon": {"every": 0}},
            "agwpe": {"addr": f"127.0.0.1:{port}", "radio_port": 0},
        }
        (home / ".config/pat").mkdir(parents=True)
        (home / ".config/pat/config.json").write_text(json.dumps(settings))
        return home

    def test_pat_sends_a_message_to_pat_each_way(self):
        for caller, called, ports, web in (
            ("N0CALL", "N1CALL", (8000, 8010), 8080),
            ("N4CALL", "N5CALL", (8010, 8000), 8081),
        ):
            near, far = self.pat_home(caller, ports[0], web), self.pat_home(called, ports[1], web)
            self.start("pat-winlink --listen ax25 http", HOME=str(far))
            wait_for(web)
            time.sleep(2)
            body, variables = (
                random.Random(web).randbytes(2000).hex("\n", 30),
                os.environ | {"HOME": str(near)},
            )
            run(f"pat-winlink compose --p2p-only -s test {called}", body, env=variables)
            run(f"pat-winlink connect ax25+agwpe:///{called}", env=variables)
            [message] = (far / ".local/share/pat/mailbox" / called / "in").iterdir()
            self.assertIn(body, message.read_text())


if __name__ == "__main__":
    if "IS_APART" not in os.environ:
        os.execvp("unshare", ["unshare", "--net", "env", "IS_APART=1", sys.executable, *sys.argv])
    run("ip link set lo up")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        unittest.main(verbosity=2)
