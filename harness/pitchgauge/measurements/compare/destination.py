"""Chooses the folder of a comparison."""

from collections.abc import Sequence
from pathlib import Path

from pitchgauge.extractors.extractor import Extractor
from pitchgauge.measurements.compare.results.folder import TABLES
from pitchgauge.measurements.compare.results.lock import LOCK, read_lock
from pitchgauge.results.destination import PAGE, extractor_lost, free_folder, in_the_way
from pitchgauge.suite.suite import Suite


def choose_folder(
    out: str | Path | None, suite: Suite, extractors: Sequence[Extractor], *, overwrite: bool
) -> Path:
    def loss(folder: Path) -> str | None:
        if not (folder / LOCK).exists():
            return in_the_way(folder, (PAGE, *TABLES))
        lock = read_lock(folder)
        if not lock.suite.same_signals(suite):
            return f"results of a different suite ({lock.suite.name}, with other signals)"
        return extractor_lost(lock.extractors, extractors)

    return free_folder(out, suite.name, loss, overwrite=overwrite)
