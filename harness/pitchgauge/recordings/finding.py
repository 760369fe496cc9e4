"""Finds the recordings under a folder, and accounts for every other file."""

from collections.abc import Iterable
from pathlib import Path

from pitchgauge.errors import InputError
from pitchgauge.recordings.corpus import Corpus, LeftOut, Recording, name_of
from pitchgauge.recordings.options import CorpusOptions
from pitchgauge.recordings.pairing import pair_by_list, pair_by_name


def find_corpus(
    folder: Path, options: CorpusOptions | None = None, *, references: bool, exclude: Iterable[Path] = ()
) -> Corpus:
    """The recordings under `folder`, or the one that it is. Nothing under `exclude` is looked at."""
    options = options or CorpusOptions()
    if folder.is_file():
        return Corpus(folder.parent, (find_recording(folder, options),))
    excluded = [path.resolve() for path in exclude if path.resolve() != folder.resolve()]
    recordings = []
    for pair in pair_by_list(folder, Path(options.pairs)) if options.pairs else pair_by_name(folder):
        if any(map(pair.audio.resolve().is_relative_to, excluded)):
            continue
        found = pair.references if references else ()
        names = ", ".join(name_of(path, folder) for path in found)
        problem = f"several files could be its reference ({names}); say which with --pairs"
        recordings.append(
            Recording(
                pair.name, pair.audio, found[0] if found else None, names,
                problem=problem if len(found) > 1 else None, channel=options.voice_number,
                track_options=options.tracks,
            )
        )  # fmt: skip
    used = {path for each in recordings for path in (each.audio, each.reference)}
    left_out = [
        LeftOut(name_of(path, folder), "neither a recording nor the reference of one")
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path not in used and not any(map(path.resolve().is_relative_to, excluded))
    ]
    return Corpus(folder, tuple(recordings), tuple(left_out))


def find_recording(path: Path, options: CorpusOptions | None = None) -> Recording:
    """One audio file, with no reference."""
    if path.is_dir():
        raise InputError(f"{path} is a folder, not an audio file")
    return Recording(name_of(path, path.parent), path, channel=(options or CorpusOptions()).voice_number)
