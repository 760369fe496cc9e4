"""A private PulseAudio server, through which the live commands play and record as through a sound card.

    the command → sink "speakers" → a simulated room or talker → sink "microphone" → the command

ALSA is given these devices and no others: "speakers", "microphone", and "wire", which records the speakers.
Its "default" is the same as the wire.
"""

import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from support.cli import wait_until

RATE = 48000
PROGRAMS = ("pulseaudio", "pacat", "setpriv")

# setpriv ends it even if the tests are killed.
_SERVER = ("setpriv", "--pdeathsig=KILL", "pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no")
_FRAME_BYTES = 8
_BLOCK = 2400
_SINK = "load-module module-null-sink sink_name={} format=float32le rate={} channels=2 norewinds=1\n"
_DEVICES = {
    "speakers": 'device "speakers"',
    "microphone": 'device "microphone.monitor"',
    "wire": 'device "speakers.monitor"',
    "default": "",  # PortAudio 19.6 aborts if there is none
}


class SoundServer:
    def __init__(self, folder):
        self.socket = folder / "socket"
        (folder / "server.pa").write_text(
            f"load-module module-native-protocol-unix socket={self.socket} auth-anonymous=1\n"
            + "".join(_SINK.format(name, RATE) for name in ("speakers", "microphone"))
            + "set-default-sink speakers\nset-default-source speakers.monitor\n"
        )
        (folder / "daemon.conf").write_text(
            "exit-idle-time = -1\nenable-shm = no\nhigh-priority = no\nrealtime-scheduling = no\n"
        )
        (folder / "client.conf").write_text("autospawn = no\nenable-shm = no\n")
        (folder / "alsa.conf").write_text(
            "".join(
                f'pcm.{name} {{ type pulse server "unix:{self.socket}" {device} }}\n'
                for name, device in _DEVICES.items()
            )
        )
        self.variables = {
            "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
            "PULSE_SERVER": f"unix:{self.socket}",
            "PULSE_CLIENTCONFIG": str(folder / "client.conf"),
            "PULSE_COOKIE": str(folder / "cookie"),
            "PULSE_RUNTIME_PATH": str(folder / "run"),
            "JACK_DEFAULT_SERVER": folder.name,  # PortAudio looks for JACK, and must not find the user's
        }
        own = dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "PULSE_STATE_PATH"], str(folder)) | {
            "PATH": os.environ["PATH"],
            "PULSE_CONFIG": str(folder / "daemon.conf"),
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        }
        with (folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [*_SERVER, "--file", folder / "server.pa"],
                env=self.variables | own, stdout=log, stderr=log,
            )  # fmt: skip

    @property
    def environment(self):
        return os.environ | self.variables

    @contextmanager
    def _stream(self, direction, device, latency_ms):
        words = [direction, "--raw", "--format=float32le", f"--rate={RATE}", "--channels=2"]
        process = subprocess.Popen(
            ["pacat", *words, f"--device={device}", f"--latency-msec={latency_ms}"],
            env=self.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        )  # fmt: skip
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    @contextmanager
    def listening(self, hear):
        """Calls `hear` with each block that reaches the speakers, in a column for each."""

        def listen():
            with suppress(BrokenPipeError):
                while len(content := recorder.stdout.read(_BLOCK * _FRAME_BYTES)) == _BLOCK * _FRAME_BYTES:
                    hear(np.frombuffer(content, "<f4").reshape(-1, 2).astype(float))
                    flowing.set()

        flowing = threading.Event()
        with self._stream("--record", "speakers.monitor", 50) as recorder:
            thread = threading.Thread(target=listen, daemon=True)
            thread.start()
            assert flowing.wait(60), "the sound server gives no sound"
            yield
        thread.join()

    @contextmanager
    def between(self, answer, delay_ms=1000):
        """`answer` turns each block of the speakers into one for the microphone. The delay is its buffer."""
        with self._stream("--playback", "microphone", delay_ms) as player:

            def hear(block):
                player.stdin.write(answer(block).astype("<f4").tobytes())
                player.stdin.flush()

            with self.listening(hear):
                yield


@contextmanager
def sound_server():
    # Not under pytest's folder, whose path can be too long for a socket.
    with tempfile.TemporaryDirectory(prefix="pitchgauge-sound-") as folder:
        server = SoundServer(Path(folder))
        try:
            wait_until(lambda: server.socket.exists() or server.process.poll() is not None, patience_s=60)
            assert server.process.poll() is None, Path(folder, "log").read_text()
            yield server
        finally:
            server.process.kill()
            server.process.wait()


def read_until(process, pattern):
    """The first match among the command's coming messages."""
    lines = []
    for line in process.stderr:
        lines.append(line)
        if found := re.search(pattern, line):
            return found
        assert len(lines) < 60, f"no {pattern!r} in: {''.join(lines)}"
    raise AssertionError(f"it ended with no {pattern!r}: {''.join(lines)}")


def stall(process, seconds):
    """As a busy computer does. Samples are dropped if this outlasts the buffer."""
    process.send_signal(signal.SIGSTOP)
    time.sleep(seconds)
    process.send_signal(signal.SIGCONT)
