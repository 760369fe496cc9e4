"""Whether a file with the right name can be a recording's reference, judged by what it holds."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pitchgauge.errors import InputError
from pitchgauge.files.text import read_text
from pitchgauge.recordings import names
from pitchgauge.recordings.inventory import Inventory
from pitchgauge.recordings.layout import ReferenceKind
from pitchgauge.tracks.closures import CLOSURE_SUFFIXES, read_closures
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reader import TRACK_SUFFIXES, load_track
from pitchgauge.tracks.source import NoTrackError

REFERENCE_SUFFIXES = (*TRACK_SUFFIXES, *CLOSURE_SUFFIXES)
_FOR_ANYTHING = (".txt", ".dat", ".npy")
_LONGEST_TRANSCRIPT_BYTES = 1_000_000


@dataclass(frozen=True)
class Candidate:
    path: Path
    kind: ReferenceKind = "track"
    why_no_reference: str | None = None
    why_estimate: str | None = None
    is_readable: bool = True
    is_own_output: bool = False  # an estimate that is passed over without a doubt

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Of two that have the right name, the higher is used."""
        is_stray = not self.is_readable and self.path.suffix.lower() in _FOR_ANYTHING
        return not self.why_estimate, not is_stray, self.kind == "track"


def examine(
    path: Path, options: TrackOptions, inventory: Inventory, *, is_closures: bool = False
) -> Candidate:
    """A track that is damaged, or needs an option, is still a candidate, so that its error is shown."""
    is_closures = is_closures or path.suffix.lower() in CLOSURE_SUFFIXES
    try:
        if is_closures:
            read_closures(path, options)
            return Candidate(path, "closures")
        confidence = load_track(path, options).track.confidence
    except InputError as error:
        if not is_closures and _is_one_column_of_closures(path, options):
            return Candidate(path, "closures")
        if isinstance(error, NoTrackError):
            return Candidate(path, why_no_reference=str(error).removeprefix(str(path)).lstrip(":, "))
        if _is_prose(path):
            return Candidate(path, why_no_reference="it holds words, not an f0 track")
        return Candidate(path, "closures" if is_closures else "track", is_readable=False)
    if (writer := inventory.writer(path)) in ("extract", "score"):
        return Candidate(path, why_estimate=f"`pitchgauge {writer}` wrote it", is_own_output=True)
    if names.says_truth(inventory.name(path)):
        return Candidate(path)
    if confidence is not None and np.any((confidence > 0) & (confidence < 1)):
        return Candidate(path, why_estimate="it has a confidence for each frame")
    return Candidate(path)


def _is_one_column_of_closures(path: Path, options: TrackOptions) -> bool:
    """Unless they are evenly spaced, as the times of frames are."""
    with suppress(InputError):
        lines = read_text(path, limit_bytes=20 * _LONGEST_TRANSCRIPT_BYTES, any_code_page=True).split("\n")
        if all(len(set(line.replace(";", " ").split()) - {"V", "U", "T"}) <= 1 for line in lines[1:]):
            steps = np.diff(read_closures(path, options))
            is_single = not any(
                line.count(",") + line.count(".") > 1 and " " not in line for line in lines[1:]
            )
            return is_single and len(steps) > 2 and bool(np.nanmax(steps) > 1.001 * np.nanmin(steps))
    return False


def _is_prose(path: Path) -> bool:
    with suppress(InputError):
        text = read_text(path, limit_bytes=_LONGEST_TRANSCRIPT_BYTES, any_code_page=True)
        return path.suffix.lower() == ".txt" and sum(map(str.isalpha, text)) > 2 * sum(map(str.isdigit, text))
    return False
