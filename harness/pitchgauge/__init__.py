"""Measure how pitch extractors follow frequency modulation, and what they add of their own.

The names in `__all__` are the public interface (docs/python.md); the sub-packages are not. They are loaded on
first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pitchgauge.errors import ExtractorError, InputError, MachineryError, PitchgaugeError
from pitchgauge.version import __version__

if TYPE_CHECKING:
    from pitchgauge.report.comparison import write_report
    from pitchgauge.tracks.options import TrackOptions
    from pitchgauge.tracks.reader import read_track
    from pitchgauge.tracks.track import Track
    from pitchgauge.workflows.check import check
    from pitchgauge.workflows.compare import compare
    from pitchgauge.workflows.extract import extract
    from pitchgauge.workflows.score import score
    from pitchgauge.workflows.signals import analyze, write_signal

__all__ = [
    "ExtractorError", "InputError", "MachineryError", "PitchgaugeError", "Track", "TrackOptions",
    "__version__", "analyze", "check", "compare", "extract", "read_track", "score", "write_report",
    "write_signal",
]  # fmt: skip

_MODULES = {
    "Track": "tracks.track",
    "TrackOptions": "tracks.options",
    "analyze": "workflows.signals",
    "check": "workflows.check",
    "compare": "workflows.compare",
    "extract": "workflows.extract",
    "read_track": "tracks.reader",
    "score": "workflows.score",
    "write_report": "report.comparison",
    "write_signal": "workflows.signals",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'pitchgauge' has no attribute {name!r}")
    return getattr(import_module(f"pitchgauge.{_MODULES[name]}"), name)
