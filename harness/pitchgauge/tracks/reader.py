"""Read a track that any program wrote. The content tells the format; docs/track-formats.md lists them."""

from pathlib import Path

import numpy as np

from pitchgauge.errors import InputError
from pitchgauge.files.text import decode_text, read_bytes
from pitchgauge.tracks import htk, praat, reaper, sonic_visualiser
from pitchgauge.tracks.columns import track_of
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.source import LIMIT_BYTES, Source, refuse_too_many
from pitchgauge.tracks.table import parse_table
from pitchgauge.tracks.track import Track

TRACK_SUFFIXES = (".csv", ".tsv", ".txt", ".f0", ".pitch", ".pitchtier", ".htk", ".svl")


def read_track(path: str | Path, options: TrackOptions | None = None) -> Track:
    """Times as the file gives them, with unvoiced frames added where it leaves frames out."""
    path = Path(path)
    name, data, options = str(path), read_bytes(path, limit_bytes=LIMIT_BYTES), options or TrackOptions()
    with np.errstate(all="ignore"):  # absurd numbers overflow, and are then refused by name
        if htk.announced_bytes(data) == len(data):
            return htk.parse_htk(name, data, options)
        return _parse_text(name, _decode(name, data), options)


def _decode(name: str, data: bytes) -> str:
    if data.startswith(b"ooBinaryFile"):
        raise InputError(f'{name} is a binary Praat file. Open it in Praat and choose "Save as text file"')
    if data.startswith(b"EST_File") and b"DataType binary" in data[:200]:
        raise InputError(f"{name} is REAPER's binary output. Run REAPER with -a, which writes text")
    try:
        return decode_text(data, name, any_code_page=True)
    except InputError:
        if (size := htk.announced_bytes(data)) is None:
            raise
        problem = f"its header announces {size:,} bytes and it has {len(data):,}"
        raise InputError(f"{name} looks like a damaged HTK file: {problem}") from None


def _parse_text(name: str, text: str, options: TrackOptions) -> Track:
    if praat.is_praat(text):
        return praat.parse_praat(name, text)
    if sonic_visualiser.is_xml(text):
        return sonic_visualiser.parse_layer(name, text)
    refuse_too_many(name, text.count("\n") - 1, "lines")
    source = Source(name, text.split("\n"))
    if reaper.is_reaper(text):
        return track_of(reaper.parse_reaper(source), options)
    return track_of(parse_table(source), options)
