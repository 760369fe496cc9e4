"""lock.json: all that determines the figures of a results folder, and no path or address of a machine."""

from pathlib import Path
from typing import Literal

from pydantic import model_validator

from pitchgauge.errors import InputError
from pitchgauge.extractors.manifest import Description, Settings
from pitchgauge.files.validation import load_versioned_json
from pitchgauge.suite.recipe import Frozen
from pitchgauge.suite.suite import Suite

FORMAT_VERSION = 1
LOCK = "lock.json"

Source = Literal["bundled", "folder", "image", "command", "tracks"]


class Machine(Frozen):
    system: str
    architecture: str
    processor: str
    instructions: str = ""  # the vector extensions that NumPy found, which decide how it rounds
    cores: int
    python: str
    numpy: str
    scipy: str


class RunnerUsed(Frozen):
    name: Literal["docker", "venv", "none"]  # none when only commands and imported tracks were measured
    reason: str
    machine: Machine


class LockedExtractor(Frozen):
    name: str  # as in results.csv, such as "praat:time_step=0.002"
    base_name: str  # without settings
    source: Source
    description: Description = Description()
    settings: Settings = {}
    packages: dict[str, str] = {}  # version by name
    recipe_hash: str | None = None  # of the files that the image is built from, the hashed lock among them
    image_id: str | None = None
    reference: str | None = None  # a stranger's image name or command line


class Lock(Frozen):
    format_version: int = FORMAT_VERSION
    harness_version: str
    suite: Suite
    runners: list[RunnerUsed]  # several only on a cluster
    extractors: list[LockedExtractor]
    tuned_settings: list[str] = []  # set by `tune`: the extractors are a grid over these settings
    files: dict[str, str] = {}  # SHA-256 of each of the user's audio files, which are kept in inputs/
    signal_hashes: list[str]  # SHA-256 of each WAV, by signal number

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
