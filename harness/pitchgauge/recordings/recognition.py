"""Which files of a folder are the recordings of which layout."""

from collections.abc import Sequence
from pathlib import Path

from pitchgauge.recordings.layout import NO_LAYOUT, Layout, bundled_layouts, load_layout
from pitchgauge.recordings.options import CorpusOptions


def is_without_layout(options: CorpusOptions) -> bool:
    return options.layout is not None and str(options.layout).lower() == NO_LAYOUT


def is_chosen(options: CorpusOptions) -> bool:
    return options.layout is not None and not is_without_layout(options)


def layouts_of(files: Sequence[Path], options: CorpusOptions) -> dict[Path, Layout]:
    """The layout of each recording that has one. A folder can hold several corpora."""
    if is_without_layout(options):
        return {}
    if options.layout is not None:
        layout = load_layout(options.layout)
        return {path: layout for path in files if layout.match_audio(path) and not layout.why_not_used(path)}
    found: dict[Path, Layout] = {}
    for layout in bundled_layouts().values():
        found = dict.fromkeys(_recognised(layout, files), layout) | found
    return found


def _recognised(layout: Layout, files: Sequence[Path]) -> list[Path]:
    """Recordings with a reference by the layout's rules, or with a name that only that corpus has."""
    audio = {path: match for path in files if (match := layout.match_audio(path))}
    keys = {ruled[1].key for path in (files if audio else ()) if (ruled := layout.rule_for(path))}
    sure = {path for path, match in audio.items() if match.key in keys or layout.recognises(path)}
    suffixes = {path.suffix.lower() for path in sure if layout.headerless and layout.headerless.covers(path)}
    return [path for path in audio if path in sure or path.suffix.lower() in suffixes]
