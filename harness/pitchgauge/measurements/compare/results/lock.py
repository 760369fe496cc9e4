"""lock.json: all that determines the figures of a comparison, and no path or address of a machine."""

from pathlib import Path

from pydantic import model_validator

from pitchgauge.errors import InputError
from pitchgauge.files.validation import Frozen, load_versioned_json
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.suite.suite import Suite

FORMAT_VERSION = 2  # it only adds keys to version 1, which therefore reads with their defaults
LOCK = "lock.json"


class Origin(Frozen):
    """Where some extractors' rows were measured."""

    extractors: list[str]
    folder: str | None = None  # the name of the results that they were taken from; None for this run
    lock_sha256: str | None = None  # of that folder's lock
    harness_version: str
    runners: list[RunnerUsed]


class Lock(Frozen):
    format_version: int = FORMAT_VERSION
    harness_version: str
    suite: Suite
    runners: list[RunnerUsed]  # several only on a cluster
    extractors: list[LockedExtractor]
    tuned_settings: list[str] = []  # set by `tune`: the extractors are a grid over these settings
    files: dict[str, str] = {}  # SHA-256 of each of the user's audio files, which are kept in inputs/
    preset: str | None = None  # the suite's, which later newcomers get too
    origins: list[Origin] = []  # of all the rows, if some were taken from other results
    signal_hashes: list[str]  # SHA-256 of each WAV, by signal number

    @property
    def newcomers(self) -> list[str]:
        """The extractors that were measured beside earlier results."""
        return [name for origin in self.origins if origin.folder is None for name in origin.extractors]

    @model_validator(mode="after")
    def _has_every_hash(self) -> "Lock":
        if len(self.signal_hashes) != self.suite.signal_count:
            raise ValueError(
                f"it has {len(self.signal_hashes)} signal hashes for {self.suite.signal_count} signals"
            )
        return self


def read_lock(folder: Path) -> Lock:
    if not (folder / LOCK).is_file():
        problem = f"has no {LOCK}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}; give the results folder of a comparison")
    return load_versioned_json(folder / LOCK, Lock, FORMAT_VERSION)
