"""Chooses a results folder, and keeps what is already in one from being lost."""

import itertools
import os
from collections.abc import Sequence
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.results.folder import TABLES
from pitchgauge.results.lock import LOCK, read_lock
from pitchgauge.suite.suite import Suite

_REPORTS = Path("reports")


def choose_folder(
    out: str | Path | None, suite: Suite, extractors: Sequence[Extractor], *, overwrite: bool
) -> Path:
    """`out`, or else the first of reports/SUITE, reports/SUITE-2, ... in which nothing would be lost."""
    if out is None:
        names = itertools.chain([suite.name], (f"{suite.name}-{number}" for number in itertools.count(2)))
        out = next(
            _REPORTS / name for name in names if overwrite or not _loss(_REPORTS / name, suite, extractors)
        )
    folder = Path(out)
    require_writable(folder)
    if not overwrite and (loss := _loss(folder, suite, extractors)):
        raise InputError(f"{folder} already holds {loss}. Give another --out, or --overwrite to replace it.")
    return folder


def require_writable(folder: Path) -> None:
    """Find out now, not after an hour's work."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"cannot make the folder {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {folder}: no permission in {existing}")


def _loss(folder: Path, suite: Suite, extractors: Sequence[Extractor]) -> str | None:
    if not (folder / LOCK).exists():
        in_the_way = [name for name in ("index.html", *TABLES) if (folder / name).exists()]
        return f"a file {in_the_way[0]} that is not of a comparison" if in_the_way else None
    try:
        lock = read_lock(folder)
    except InputError as error:
        return f"results that this release cannot read ({error})"
    if not lock.suite.same_signals(suite):
        return f"results of a different suite ({lock.suite.name}, with other pitches, conditions, draws or method)"
    settings = {extractor.name: extractor.settings for extractor in extractors}
    for earlier in lock.extractors:
        if earlier.name not in settings:
            return f"results of {earlier.name}, which this run leaves out"
        if any(settings[earlier.name].get(key, value) != value for key, value in earlier.settings.items()):
            return f"results of {earlier.name} with other settings"
    return None
