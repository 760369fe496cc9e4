"""The measurements that the command line offers, and what works on the results folder of any of them."""

from importlib import import_module
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.measurement_kind import MeasurementKind, Redraw

_FOLDERS = ("compare", "score", "room")

MEASUREMENTS: dict[str, MeasurementKind] = {
    name: import_module(f"pitchgauge.measurements.{name}.command").MEASUREMENT for name in _FOLDERS
}


def kind_of(folder: Path) -> MeasurementKind:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give a results folder")
    for kind in MEASUREMENTS.values():
        if any((folder / mark).is_file() for mark in kind.marks):
            return kind
    first, *others = (kind.marks[0] for kind in MEASUREMENTS.values())
    raise InputError(f"{folder} has no {first} (nor {', '.join(others)}), so it is not a results folder")


def write_report(
    folder: str | Path, *, movie: bool = True, movie_axis: str | None = None, overwrite: bool = False
) -> Path:
    """Draw the page of a results folder again, from that folder alone."""
    return kind_of(Path(folder)).redraw(Path(folder), Redraw(movie, movie_axis, overwrite))
