"""Runs a program and watches what it uses."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

PITCHGAUGE = (sys.executable, "-m", "pitchgauge")


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    scratch_mb: float


def watch(words: Sequence[object], variables: Mapping[str, object], scratch: Path | None = None) -> Usage:
    started, most_bytes = time.monotonic(), 0
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    process = subprocess.Popen(list(map(str, words)), env=environment, stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG if scratch else 0))[0]:
        assert scratch
        with suppress(OSError):  # files come and go
            most_bytes = max(most_bytes, sum(path.stat().st_size for path in scratch.rglob("*")))
        time.sleep(0.1)
    _, status, usage = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Usage(
        time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, most_bytes / 1e6
    )
