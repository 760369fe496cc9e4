"""A run's scratch folder, and clearing up after runs that were killed.

A run holds a lock on its folder. The system frees the lock however the run ends, so a folder whose lock can
be taken belongs to no living run.
"""

import secrets
import shutil
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pitchgauge.errors import MachineryError
from pitchgauge.locations import track_cache
from pitchgauge.runners.choice import container_runner
from pitchgauge.runners.host import PROCESS_NOTE, end_noted_process

_ALIVE = "alive.lock"
_USES_DOCKER = "uses-docker"


class RunFolder:
    def __init__(self) -> None:
        clear_dead_runs()
        self.run_id = secrets.token_hex(8)
        self.path = _runs() / self.run_id
        self._alive = FileLock(self.path / _ALIVE, thread_local=False)
        with _creation_lock():
            self.path.mkdir()
            self._alive.acquire()

    def note_containers(self) -> None:
        (self.path / _USES_DOCKER).touch()

    def close(self) -> None:
        _clear(self.path)
        self._alive.release()


def clear_dead_runs() -> None:
    with _creation_lock():
        for path in filter(Path.is_dir, _runs().iterdir()):
            with suppress(Timeout, OSError), FileLock(path / _ALIVE, timeout=0):
                _clear(path)


def _clear(path: Path) -> None:
    for note in path.glob(f"*/{PROCESS_NOTE}"):
        end_noted_process(note)
    if (path / _USES_DOCKER).exists():
        try:
            with closing(container_runner()) as containers:
                containers.remove_containers(path.name)
        except MachineryError:
            return  # the folder stays, as the reminder to try again when the engine is back
    with suppress(RecursionError):
        shutil.rmtree(path, ignore_errors=True)


def _runs() -> Path:
    (runs := track_cache() / "runs").mkdir(parents=True, exist_ok=True)
    return runs


def _creation_lock() -> FileLock:
    """Keeps a new folder from being cleared in the moment before its own lock is taken."""
    return FileLock(_runs() / "door.lock")
