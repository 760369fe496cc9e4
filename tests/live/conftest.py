import importlib.util
import shutil
import subprocess
import sys

import pytest

from support.cli import start
from support.sound_server import PROGRAMS, sound_server

PROBE = "import sounddevice; sounddevice.check_output_settings('speakers')"


@pytest.fixture(scope="module")
def server():
    """The commands run in processes of their own, because ALSA reads its configuration only once."""
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        pytest.skip(
            f"not installed: {', '.join(missing)} (Debian's pulseaudio, pulseaudio-utils, util-linux)"
        )
    if not importlib.util.find_spec("sounddevice"):
        pytest.skip("sounddevice is not installed")
    with sound_server() as running:
        probe = subprocess.run(
            [sys.executable, "-c", PROBE],
            env=running.environment,
            capture_output=True,
            text=True,
            check=False,
        )
        if probe.returncode:
            pytest.skip(f"it needs Debian's libportaudio2 and libasound2-plugins: {probe.stderr[-200:]}")
        yield running


@pytest.fixture
def launch(server, tmp_path):
    """Starts a command that plays on the server's speakers, and ends it with the test."""
    started = []

    def launch(*words, stdin=subprocess.DEVNULL):
        started.append(
            start(*words, "--output", "speakers", env=server.environment, cwd=tmp_path, stdin=stdin)
        )
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()
