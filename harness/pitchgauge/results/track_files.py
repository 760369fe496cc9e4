"""A track for each recording, in a tree like that of the recordings."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from pitchgauge.files.outputs import Output
from pitchgauge.tracks.contract import format_contract_csv
from pitchgauge.tracks.track import Track

_FRAMES_AT_A_TIME = 50_000


def track_names(recordings: Iterable[str], suffix: str) -> dict[str, str]:
    """By the name of each recording. a.wav gives a.csv, but a.wav.csv if there is an a.flac too."""
    inside = {
        name: PurePosixPath(*("_" if part in ("..", "/") else part for part in PurePosixPath(name).parts))
        for name in recordings
    }
    names = {name: f"{path.with_suffix('')}{suffix}" for name, path in inside.items()}
    while True:
        # Case is ignored, as it is on the disks of macOS and Windows.
        counts = Counter(map(str.casefold, names.values()))
        longer = {
            name: f"{inside[name]}{suffix}" for name, track in names.items() if counts[track.casefold()] > 1
        }
        if longer.items() <= names.items():
            break
        names |= longer
    taken: set[str] = set()
    for name in sorted(names):
        while names[name].casefold() in taken:
            names[name] = f"{names[name].removesuffix(suffix)}_{suffix}"
        taken.add(names[name].casefold())
    return names


def csv_parts(track: Track) -> Iterator[str]:
    """The contract's CSV, a part at a time: the text of an hour's track is many times its size."""
    for start in range(0, max(1, len(track.time_s)), _FRAMES_AT_A_TIME):
        part = slice(start, start + _FRAMES_AT_A_TIME)
        confidence = None if track.confidence is None else track.confidence[part]
        text = format_contract_csv(Track(track.time_s[part], track.f0_hz[part], confidence))
        yield text.partition("\n")[2] if start else text


def write_parts(output: Output, name: str, parts: Iterable[str]) -> None:
    with output.writing(name) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(parts)
