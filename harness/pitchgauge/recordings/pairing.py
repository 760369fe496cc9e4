"""Finds the recordings in a folder, and the reference track of each."""

import csv
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.files.text import read_text
from pitchgauge.tracks.reader import TRACK_SUFFIXES

_AUDIO_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".opus", ".mp3", ".caf", ".au", ".sph")
# Words by which data sets tell a recording from its reference.
_ROLES = {"mic", "mix", "audio", "ref", "reference", "f0", "pitch", "melody", "truth", "annotation"}
_LIST_LIMIT_BYTES = 20_000_000


@dataclass(frozen=True)
class Recording:
    name: str  # its path from the folder
    audio: Path
    references: tuple[Path, ...]  # more than one if the names leave it open


def pair_by_name(folder: Path) -> list[Recording]:
    """Through all sub-folders but hidden ones."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    tracks: dict[tuple[str, ...], list[Path]] = {}
    for path in paths:
        if path.suffix.lower() in TRACK_SUFFIXES:
            tracks.setdefault(_key(path), []).append(path)
    recordings = [
        Recording(_name(path.relative_to(folder)), path, _closest(path, tracks.get(_key(path), [])))
        for path in paths
        if path.suffix.lower() in _AUDIO_SUFFIXES
    ]
    if not recordings:
        raise InputError(f"{folder} holds no audio file ({', '.join(_AUDIO_SUFFIXES)})")
    return recordings


def _name(path: Path) -> str:
    """Text that a table can hold, also for a file that was named in a legacy code page."""
    return os.fsencode(path.as_posix()).decode(errors="backslashreplace")


def _key(path: Path) -> tuple[str, ...]:
    return tuple(word for word in _words(path.stem) if f".{word}" not in _AUDIO_SUFFIXES)


def _words(text: str) -> list[str]:
    words = re.split(r"[\s_.\-/]+", unicodedata.normalize("NFC", text).casefold())
    return [word for word in words if word not in _ROLES]


def _closest(audio: Path, candidates: list[Path]) -> tuple[Path, ...]:
    """Of tracks with the right name, those whose folders are most like the recording's."""

    def likeness(track: Path) -> tuple[bool, int, bool]:
        shared = set(_words(track.parent.as_posix())) & set(_words(audio.parent.as_posix()))
        return track.parent == audio.parent, len(shared), track.stem == audio.stem

    best = max(map(likeness, candidates), default=None)
    return tuple(track for track in candidates if likeness(track) == best)


def pair_by_list(folder: Path, listing: Path) -> list[Recording]:
    """A line for each recording: the audio file, and then its reference, as paths from `folder`."""
    lines = read_text(listing, limit_bytes=_LIST_LIMIT_BYTES).splitlines()
    delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    recordings: dict[str, Recording] = {}
    for number, line in enumerate(lines, start=1):
        try:
            cells = [
                cell.strip().replace("\\", "/")
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                if cell.strip()
            ]
        except csv.Error as error:
            raise InputError(f"{listing}, line {number}: {error}") from None
        audio = [cell for cell in cells if Path(cell).suffix.lower() in _AUDIO_SUFFIXES]
        tracks = [cell for cell in cells if Path(cell).suffix.lower() in TRACK_SUFFIXES]
        if not cells or cells[0].startswith("#") or not (audio or tracks or recordings):
            continue  # blank, a comment, or a title or header
        references = tracks or [cell for cell in cells if cell not in audio]
        if len(audio) != 1 or len(references) > 1:
            raise InputError(f"{listing}, line {number}: {line!r} is not an audio file and its reference")
        name = Path(audio[0]).name if Path(audio[0]).is_absolute() else audio[0]
        if name in recordings:
            raise InputError(f"{listing}, line {number}: {name} is listed twice")
        recordings[name] = Recording(name, folder / audio[0], tuple(folder / cell for cell in references))
    if not recordings:
        raise InputError(
            f"{listing} names no audio file; each line is an audio file, a comma and its reference"
        )
    return list(recordings.values())
