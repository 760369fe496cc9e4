"""Read a track that any program wrote."""

from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.files.text import read_text
from pitchgauge.tracks.contract import ContractError, parse_contract_csv
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.track import Track

TRACK_SUFFIXES = (".csv", ".tsv", ".txt", ".f0", ".pitch", ".pitchtier", ".htk", ".svl")


def read_track(path: Path, options: TrackOptions | None = None) -> Track:
    try:
        return parse_contract_csv(read_text(path, limit_bytes=200_000_000).encode())
    except ContractError as error:
        raise InputError(f"{path}: {error}") from None
