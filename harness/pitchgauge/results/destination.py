"""Chooses a results folder, and keeps what is already in one from being lost."""

import itertools
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.results.lock import LockedExtractor

_REPORTS = Path("reports")
PAGE = "index.html"


def free_folder(
    out: str | Path | None, name: str, loss: Callable[[Path], str | None], *, overwrite: bool
) -> Path:
    """`out`, or else the first of reports/NAME, reports/NAME-2, ... in which nothing would be lost."""

    def obstacle(folder: Path) -> str | None:
        try:
            return None if overwrite else loss(folder)
        except InputError as error:
            return f"results that this release cannot read ({error})"

    if out is None:
        names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        out = next(_REPORTS / each for each in names if not obstacle(_REPORTS / each))
    require_writable(folder := Path(out))
    if held := obstacle(folder):
        raise InputError(f"{folder} already holds {held}. Give another --out, or --overwrite to replace it.")
    return folder


def require_writable(folder: Path) -> None:
    """Find out now, not after an hour's work."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"cannot make the folder {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {folder}: no permission in {existing}")


def in_the_way(folder: Path, names: Sequence[str]) -> str | None:
    return next((name for name in names if (folder / name).exists()), None)


def extractor_lost(stored: Sequence[LockedExtractor], extractors: Sequence[Extractor]) -> str | None:
    settings = {extractor.name: extractor.settings for extractor in extractors}
    for earlier in stored:
        if earlier.name not in settings:
            return f"results of {earlier.name}, which this run leaves out"
        if any(settings[earlier.name].get(key, value) != value for key, value in earlier.settings.items()):
            return f"results of {earlier.name} with other settings"
    return None
