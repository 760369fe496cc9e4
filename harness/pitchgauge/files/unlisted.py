"""Recognises the results in a folder that has no ledger: release 0.1.0 kept none, and a copy may lose it.

A name proves nothing. A file counts if pitchgauge's own lock or page names it and it begins as such files do.
"""

import gzip
import json
import re
import zlib
from contextlib import suppress
from pathlib import Path

from pitchgauge.files.ledger import Entry, file_digest

DRAWN = "figures/.drawn"  # what each figure of the page shows

_DRAWN_BEGINNING = rb'\{"[^"]+":\{"content":"[0-9a-f]{16}","saved":'
_PAGE = "index.html"
_BRAND = '<h1><span class="brand">pitchgauge</span>'
_LINK = re.compile(r'(?:href|src|poster)="((?:figures/|movies/)?[\w.-]+)"')
_HEAD_BYTES = 1000

# By command: its lock, and how each of its tables begins.
_LOCKS = {"compare": "lock.json", "score": "scores.json"}
_TABLES = {
    "compare": {
        "summary.csv": b"extractor,bandwidth_hz,",
        "conditions.csv": b"extractor,bandwidth_hz,",
        "by_voice.csv": b"extractor,voice,",
        "results.csv": b"extractor,f0_hz,status,",
        "bounds.csv": b"extractor,f0_hz,status,",
        "curves.csv": b"extractor,signal,f0_hz,curve,",
        "bound_curves.csv": b"extractor,signal,f0_hz,curve,",
        "traces.csv": b"extractor,signal,trace,",
    },
    "score": {
        "scores.csv": b"extractor,file,status,",
        "summary.csv": b"extractor,files,",
        "agreement.csv": b"extractor,other,",
        "disagreements.csv": b"file,kind,",
        "modulation_spectra.csv": b"extractor,modulation_hz,",
    },
    "room": {
        "summary.csv": b"recording,channel,recording_rate_hz,",
        "curves.csv": b"frequency_hz,linear_db,nonlinear_db,",
        "linear_raw.csv": b"frequency_hz,linear_db\n",
    },
}
_BEGINNINGS = {
    ".svg": rb'<\?xml.*<g id="figure_1">',
    ".pdf": rb"%PDF-1\.4\n%\xac\xdc \xab\xba",
    ".png": rb"\x89PNG",
    ".jpg": rb"\xff\xd8\xff",
    ".mp4": rb"....ftypisom",
    ".wav": rb"RIFF....WAVEfmt ....\x03\x00",
}


def unlisted_results(folder: Path) -> list[Entry]:
    page = _page(folder)
    command = next((name for name, lock in _LOCKS.items() if _lock(folder / lock)), None)
    if command is None and _head(folder / "summary.csv").startswith(_TABLES["room"]["summary.csv"]):
        command = "room"
    if command is None:
        return []
    names = [_LOCKS[command]] if command in _LOCKS else []
    for table, header in _TABLES[command].items():
        names += [name for name in (table, f"{table}.gz") if _head(folder / name).startswith(header)]
    for name in set(_LINK.findall(page)):
        beginning = _BEGINNINGS.get(Path(name).suffix)
        if beginning and re.match(beginning, _head(folder / name), re.DOTALL):
            names.append(name)
    if page and re.match(_DRAWN_BEGINNING, _head(folder / DRAWN)):
        names.append(DRAWN)
    entries = [Entry(name, command, file_digest(folder / name)) for name in names + [_PAGE] * bool(page)]
    if command == "compare" and isinstance(copies := _lock(folder / _LOCKS[command]).get("files"), dict):
        entries += [Entry(f"inputs/{name}", command, str(digest)) for name, digest in copies.items()]
    return entries


def _page(folder: Path) -> str:
    """Its text, if pitchgauge drew it."""
    text = (folder / _PAGE).read_text("utf-8", errors="replace") if (folder / _PAGE).is_file() else ""
    return text if _BRAND in text else ""


def _lock(path: Path) -> dict[str, object]:
    """Empty unless it is one of pitchgauge's."""
    with suppress(OSError, ValueError, RecursionError):
        content = json.loads(path.read_bytes()) if path.is_file() else None
        if isinstance(content, dict) and {"format_version", "harness_version"} <= set(content):
            return content
    return {}


def _head(path: Path) -> bytes:
    if path.is_file():
        opener = gzip.open if path.suffix == ".gz" else open
        with suppress(OSError, EOFError, zlib.error), opener(path, "rb") as stream:
            return stream.read(_HEAD_BYTES)
    return b""
