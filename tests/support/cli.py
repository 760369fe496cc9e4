"""The command line as a user meets it."""

import csv
import io
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

from pitchgauge.cli import main

PROGRAM = [sys.executable, "-m", "pitchgauge"]


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments):
    """In this process, which saves the imports. An exception that escapes is a user's traceback."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["pitchgauge", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as exit_:
            return Ran(exit_.code, out.getvalue(), err.getvalue())
    raise AssertionError("main() always exits")


def succeed(*arguments):
    ran = run(*arguments)
    assert ran.status == 0, ran.out + ran.err
    return ran


def refused(*arguments):
    """The message of a command that must be refused as bad input."""
    ran = run(*arguments)
    assert ran.status == 2, ran.out + ran.err
    return ran.err


def _heed_ctrl_c():
    """A shell's background job ignores it, and so would all that the tests start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*arguments, **options):
    """In a process of its own, for tests that interrupt it."""
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": _heed_ctrl_c}
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], text=True, **options)


def rows(folder, name="results.csv"):
    with (folder / name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def figures(folder):
    """The rows without the one column that differs from run to run."""
    return [{name: cell for name, cell in row.items() if name != "cpu_s"} for row in rows(folder)]


def wait_until(condition, *, patience_s=300):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
