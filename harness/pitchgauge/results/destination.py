"""Chooses a results folder, and keeps the results that are already in one from being lost."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.files.outputs import InTheWayError, OutputFolder
from pitchgauge.results.lock import LockedExtractor

PAGE = "index.html"
_REPORTS = Path("reports")


def claim_results(
    out: str | Path | None,
    default_name: str,
    names: Sequence[str],
    *,
    command: str,
    loss: Callable[[Path], str | None],
    overwrite: bool,
    inputs: Iterable[Path] = (),
) -> OutputFolder:
    """Claim `names` in `out`, or else in the first of reports/NAME, reports/NAME-2, ... that loses nothing.

    `loss` describes the earlier results of this command, unless the new run repeats or extends them.
    """
    inputs = list(inputs)

    def claim(folder: Path) -> OutputFolder:
        output = OutputFolder(folder, names, command=command, overwrite=overwrite, inputs=inputs)
        try:
            held = None if overwrite else loss(folder)
        except InputError as error:
            held = f"results that this release cannot read ({error})"
        if held:
            raise InTheWayError(
                f"{folder} already holds {held}. Give another --out, or --overwrite to replace it."
            )
        return output

    if out is not None:
        return claim(Path(out))
    for number in itertools.count(1):
        try:
            return claim(_REPORTS / (default_name if number == 1 else f"{default_name}-{number}"))
        except InTheWayError:
            continue
    raise AssertionError("the count has no end")


def extractor_lost(stored: Sequence[LockedExtractor], coming: Sequence[LockedExtractor]) -> str | None:
    """A new build of the same folder or image loses nothing: that is how an extractor is developed."""
    by_name = {each.name: each for each in coming}
    for earlier in stored:
        if not (now := by_name.get(earlier.name)):
            return f"results of {earlier.name}, which this run leaves out"
        if any(now.settings.get(key, value) != value for key, value in earlier.settings.items()):
            return f"results of {earlier.name} with other settings"
        same = (earlier.source, earlier.reference) == (now.source, now.reference)
        if not same or earlier.given_as_hash not in (None, now.given_as_hash):
            return f"results of {earlier.name} from another {_SOURCES[earlier.source]}"
    return None


_SOURCES = {
    "bundled": "extractor of that name",
    "folder": "extractor of that name",
    "image": "image",
    "command": "command",
    "tracks": "folder of tracks",
}
