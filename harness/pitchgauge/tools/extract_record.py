"""The record in a folder of extracted tracks, and what it keeps a later run from losing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from pitchgauge.errors import InputError
from pitchgauge.files.ledger import Ledger
from pitchgauge.files.outputs import InTheWayError, OutputFolder
from pitchgauge.files.validation import Frozen, load_versioned_json
from pitchgauge.results.destination import extractor_lost
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.results.notices import some_names

COMMAND = "extract"  # in the ledger
RECORD = "extraction.json"
_VERSION = 1


class Extracted(Frozen):
    file: str
    status: Literal["ok", "failed", "timeout", "left out"]
    track: str = ""  # its path from the folder of tracks
    message: str = ""
    warnings: list[str] = []
    sha256: str | None = None  # of the recording
    folder_hash: str | None = None  # of the path of the folder that it came from


class Record(Frozen):
    format_version: int = _VERSION
    harness_version: str
    runner: RunnerUsed
    extractors: list[LockedExtractor]
    recognised: str
    channel: int | str | None
    files: list[Extracted]


def claim_tracks(
    out: Path, folder: Path, coming: Mapping[str, Extracted], extractor: LockedExtractor, *, overwrite: bool
) -> tuple[OutputFolder, list[Extracted]]:
    """Claim the tracks that are `coming`, by name. Also gives the earlier ones that go with them."""
    _spare_references(out, folder, list(coming))
    output = OutputFolder(out, [*coming, RECORD], command=COMMAND, overwrite=overwrite)
    if not output.wrote(RECORD):
        return output, []
    stored = load_versioned_json(out / RECORD, Record, _VERSION)
    earlier = [each for each in stored.files if each.track]
    by_another = extractor_lost(stored.extractors, [extractor]) if earlier else None
    # A recording that has been edited in its own folder is still that recording.
    strangers = [
        old.track
        for old in earlier
        if (new := coming.get(old.track)) and new.sha256 != old.sha256 and new.folder_hash != old.folder_hash
    ]
    held = by_another or (
        strangers and f"tracks of other recordings of these names ({some_names(strangers)})"
    )
    if held and not overwrite:
        raise InTheWayError(
            f"{out} already holds {held}. Give another --out, or --overwrite to replace them."
        )
    return output, [] if by_another else earlier


def _spare_references(out: Path, folder: Path, names: list[str]) -> None:
    """A file among the recordings that has a track's name is most likely a reference."""
    listed, corpus = Ledger(out, []).entries, folder.resolve()
    theirs = [
        str(path)
        for name in names
        if name not in listed
        and (path := out / name).is_file()
        and path.stat().st_size
        and (path.parent.resolve().is_relative_to(corpus) or path.resolve().is_relative_to(corpus))
    ]
    if theirs:
        raise InputError(
            f"tracks would replace {some_names(theirs)}. A file among the recordings may be a reference, so "
            "not even --overwrite replaces it. Give another --out."
        )
