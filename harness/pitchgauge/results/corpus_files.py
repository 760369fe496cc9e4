"""Knows a corpus again without storing its path, and tells earlier outputs from the user's files."""

import hashlib
import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pitchgauge.files.ledger import LEDGER, Ledger, file_digest
from pitchgauge.recordings.corpus import Corpus


def hash_if_readable(path: Path | None) -> str | None:
    """A file that cannot be read is reported when it is loaded."""
    with suppress(OSError):
        return file_digest(path) if path and path.is_file() else None
    return None


def place_hash(folder: Path) -> str:
    return hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:12]


def written_under(folder: Path, command: str) -> Iterator[tuple[Path, str]]:
    """The files that `command` wrote under `folder`: the folder of outputs, and the name in it."""
    for ledger in folder.rglob(LEDGER) if folder.is_dir() else ():
        for name, entries in Ledger(ledger.parent, []).entries.items():
            if any(entry.command == command for entry in entries):
                yield from [(ledger.parent, name), (ledger.parent, LEDGER)]


def without_files(corpus: Corpus, names: Collection[str]) -> Corpus:
    return replace(
        corpus,
        recordings=tuple(each for each in corpus.recordings if each.name not in names),
        left_out=tuple(each for each in corpus.left_out if each.name not in names),
    )
