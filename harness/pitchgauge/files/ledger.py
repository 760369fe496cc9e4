"""The hidden list, in a folder that pitchgauge writes to, of the files that it wrote there."""

import hashlib
import json
import threading
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

from pitchgauge.files.atomic import write_atomically

LEDGER = ".pitchgauge-files"
UNFINISHED = "unfinished"  # in place of the digest of a temporary file, whose random name is proof enough

_HEADING = b"# Files that pitchgauge wrote here, and so may replace: the name, the command, the SHA-256.\n"


class Entry(NamedTuple):
    name: str  # the path from the folder
    command: str
    digest: str


def digest_of(stream: BufferedIOBase) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return digest_of(stream)


def is_ledger(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(_HEADING)) == _HEADING


class Ledger:
    """An entry is added before its file takes its place, so a killed run can always go on over its files."""

    def __init__(self, folder: Path, adopted: list[Entry]) -> None:
        """`adopted` are files that are known for pitchgauge's by other means."""
        self._path = folder / LEDGER
        self._lock = threading.Lock()
        self._on_disk = False
        self.entries: dict[str, set[Entry]] = {}
        for entry in (*self._stored(), *adopted):
            self.entries.setdefault(entry.name, set()).add(entry)

    def _stored(self) -> list[Entry]:
        entries = []
        for line in self._path.read_bytes().splitlines()[1:] if is_ledger(self._path) else ():
            with suppress(ValueError, TypeError):  # a killed run may leave half a line
                entries.append(Entry(*map(str, json.loads(line))))
        return entries

    def add(self, entry: Entry) -> None:
        with self._lock:
            self.entries.setdefault(entry.name, set()).add(entry)
            if not self._on_disk:
                self._rewrite()
                return
            with self._path.open("ab") as stream:
                stream.write(_line(entry))

    def settle(self, written: dict[str, Entry]) -> None:
        """Forget what has been replaced or removed, so that the same results give the same list."""
        if self._on_disk:
            self.entries = {
                name: {written[name]} if name in written else entries
                for name, entries in self.entries.items()
                if (self._path.parent / name).exists()
            }
            self._rewrite()

    def _rewrite(self) -> None:
        entries = sorted(entry for entries in self.entries.values() for entry in entries)
        write_atomically(self._path, _HEADING + b"".join(map(_line, entries)))
        self._on_disk = True


def _line(entry: Entry) -> bytes:
    return json.dumps(entry).encode() + b"\n"
