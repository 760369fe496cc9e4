"""The one way in which a command writes: it claims its files before any work, and then writes only those.

A file is replaced or removed only if pitchgauge can show that it wrote it, or if it is empty. In a folder of
outputs the ledger shows that. A single file shows it by its content, so that no list is left beside it.
"""

import gzip
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from pitchgauge.errors import InputError
from pitchgauge.files.atomic import PARTIAL_PREFIX, replacing
from pitchgauge.files.damage import is_damaged
from pitchgauge.files.ledger import LEDGER, UNFINISHED, Entry, Ledger, digest_of, file_digest, is_ledger
from pitchgauge.files.unlisted import unlisted_results

Recognise = Callable[[Path], bool]  # whether the content of a file shows that this command wrote it


class InTheWayError(InputError):
    """Something would be lost. --overwrite lifts the refusal."""


class Output:
    """Files in one folder. Names are paths from that folder, with forward slashes."""

    def __init__(
        self,
        path: Path,
        names: Iterable[str],
        *,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
        recognise: Recognise = lambda _: False,
    ) -> None:
        """Raises InputError if any of `names` cannot be written. `inputs` are kept even with `overwrite`."""
        self.path = path
        self._overwrite, self._recognise = overwrite, recognise
        self._inputs = {_identity(each) for each in inputs if each.is_file()}
        self._claimed: set[str] = set()
        self.claim(names)

    def claim(self, names: Iterable[str]) -> None:
        wanted = [name for name in names if name not in self._claimed]
        paths = [self.path / name for name in wanted]
        for folder in {path.parent for path in paths if not path.exists() or path.is_file()}:
            _require_writable(folder)
        for name, path in zip(wanted, paths, strict=True):
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder. Give another --out.")
            if path.is_file() and _identity(path) in self._inputs:
                raise InputError(f"{path} is the input itself, which is never replaced. Give another --out.")
            if (
                path.is_file()
                and not self._overwrite
                and path.stat().st_size
                and (why := self._why_kept(name))
            ):
                raise InTheWayError(f"{path} {why}. Give another --out, or --overwrite to replace it.")
        self._claimed.update(wanted)

    def _why_kept(self, name: str) -> str | None:
        with suppress(InputError, ValueError):  # a stranger's file may hold anything
            if self._recognise(self.path / name):
                return None
        return "already exists, and is not what this command writes"

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Gives a temporary path, whose file takes the name if the block succeeds."""
        self.claim([name])
        with replacing((self.path / name).absolute()) as partial:
            yield partial

    def write(self, name: str, content: bytes | str) -> Path:
        with self.writing(name) as partial:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.path / name


class OutputFolder(Output):
    """A folder in which the ledger lists what `command` wrote. Write inside `with`."""

    def __init__(
        self,
        path: Path,
        names: Iterable[str],
        *,
        command: str,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
        recognise: Recognise = lambda _: False,
    ) -> None:
        Output(path, [LEDGER], overwrite=overwrite, recognise=is_ledger)
        self._command = command
        self._ledger = Ledger(path, [] if is_ledger(path / LEDGER) else unlisted_results(path))
        self._written: dict[str, Entry] = {}
        self._displaced: set[str] = set()  # other commands, whose results this one overwrites
        super().__init__(path, names, overwrite=overwrite, inputs=inputs, recognise=recognise)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._remove_where(
                lambda entry: (
                    entry.digest == UNFINISHED
                    if entry.command == self._command
                    else entry.command in self._displaced
                )
            )
            self._ledger.settle(self._written)

    def _why_kept(self, name: str) -> str | None:
        writers = self._writers(name)
        if self._command in writers:
            return None
        if writers:
            return f"holds results of `pitchgauge {writers.pop()}`"
        if entries := self._ledger.entries.get(name):
            if any(entry.command == self._command for entry in entries) and is_damaged(self.path / name):
                return None
            return "has been changed or replaced since pitchgauge wrote it"
        return super()._why_kept(name) and "already exists, and pitchgauge did not write it"

    def _writers(self, name: str) -> set[str]:
        """The commands that wrote this very file. A table that someone has gzipped is still the same."""
        path = self.path / name
        digests = {UNFINISHED} if path.name.startswith(PARTIAL_PREFIX) else set()
        if name not in self._ledger.entries and name.endswith(".gz"):
            name = name.removesuffix(".gz")
            with suppress(OSError, EOFError, zlib.error), gzip.open(path) as stream:
                digests.add(digest_of(stream))
        elif name in self._ledger.entries and path.is_file():
            digests.add(file_digest(path))
        return {entry.command for entry in self._ledger.entries.get(name, ()) if entry.digest in digests}

    def wrote(self, name: str) -> bool:
        """Whether the file is there, just as this command left it in this run or an earlier one."""
        return self._command in self._writers(name)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        if self._overwrite:
            self._displaced |= self._writers(name) - {self._command}
        with super().writing(name) as partial:
            if not (self.path / name).is_symlink():
                temporary = Path(name).with_name(partial.name).as_posix()
                self._ledger.add(Entry(temporary, self._command, UNFINISHED))
            yield partial
            if partial.is_file():
                self._written[name] = Entry(name, self._command, file_digest(partial))
                self._ledger.add(self._written[name])

    def keep(self, name: str) -> bool:
        """Count a file of an earlier run as written by this one, so that it is not stale, if it is intact."""
        if intact := self.wrote(name):
            self._written[name] = Entry(name, self._command, file_digest(self.path / name))
        return intact

    def remove(self, name: str) -> None:
        """If this command wrote it. A link, an input, or what lies outside the folder always stays."""
        if self.wrote(name):
            self._unlink(name)

    def remove_stale(self, *beginnings: str) -> None:
        """Remove what earlier runs of this command wrote, under names that begin so, and this run has not."""
        self._remove_where(lambda entry: entry.command == self._command and entry.name.startswith(beginnings))

    def _remove_where(self, wanted: Callable[[Entry], bool]) -> None:
        for name, entries in self._ledger.entries.items():
            commands = {entry.command for entry in entries if wanted(entry)}
            if name not in self._written and commands and commands & self._writers(name):
                self._unlink(name)

    def _unlink(self, name: str) -> None:
        path = self.path / name
        # A ledger may have come with a stranger's folder, so the names in it are not trusted.
        inside = path.resolve().is_relative_to(self.path.resolve())
        if inside and path.is_file() and not path.is_symlink() and _identity(path) not in self._inputs:
            path.unlink(missing_ok=True)


def output_file(path: Path, recognise: Recognise, *, overwrite: bool, inputs: Iterable[Path] = ()) -> Output:
    """Claim one file. Write it as `path.name`."""
    return Output(path.parent, [path.name], overwrite=overwrite, inputs=inputs, recognise=recognise)


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _require_writable(folder: Path) -> None:
    """Find out now, not after an hour's work."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"cannot make the folder {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {folder}: no permission in {existing}")
