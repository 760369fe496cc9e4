"""Every extractor on a stream of sounds, of which only a few minutes are in memory at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pitchgauge.dispatch.jobs import Dispatcher
from pitchgauge.dispatch.session import Extraction, Session
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.wav import Wav

Key = TypeVar("Key")

# Enough to make starting a container cheap, and little enough to hold in memory.
_AUDIO_AT_A_TIME_S = 300
_FILES_AT_A_TIME = 64


@dataclass(frozen=True)
class _TrackJob:
    extractor: Extractor
    wavs: dict[int, Wav]

    def run(self, session: Session, shared: None) -> Iterator[tuple[int, str, Extraction]]:
        numbers = list(self.wavs)
        for position, extraction in session.extract(self.extractor, list(self.wavs.values())):
            yield numbers[position], self.extractor.name, extraction


def extract_all(
    dispatcher: Dispatcher, extractors: Sequence[Extractor], sounds: Iterable[tuple[Key, Wav]]
) -> Iterator[tuple[Key, dict[str, Extraction]]]:
    """Each sound's key, in the order given, with what came of it by the name of each extractor."""
    early: dict[int, tuple[Key, dict[str, Extraction]]] = {}
    due = 0
    numbered = (((number, key), wav) for number, (key, wav) in enumerate(sounds))
    for (number, key), found in extract_unordered(dispatcher, extractors, numbered):
        early[number] = key, found
        while due in early:
            yield early.pop(due)
            due += 1


def extract_unordered(
    dispatcher: Dispatcher, extractors: Sequence[Extractor], sounds: Iterable[tuple[Key, Wav]]
) -> Iterator[tuple[Key, dict[str, Extraction]]]:
    """The same, as each sound is done, so that short recordings do not pile up behind a long one."""
    pending: dict[int, tuple[Key, dict[str, Extraction]]] = {}

    def numbered() -> Iterator[tuple[int, Wav]]:
        for number, (key, wav) in enumerate(sounds):
            pending[number] = key, {}
            yield number, wav

    def jobs() -> Iterator[_TrackJob]:
        for batch in _batches(numbered()):
            parts = min(len(batch), -(-dispatcher.workers // len(extractors)))  # enough jobs for every core
            for extractor in sorted(extractors, key=lambda each: -each.cost):
                yield from (_TrackJob(extractor, dict(batch[part::parts])) for part in range(parts))

    for number, name, extraction in dispatcher.run(jobs(), bulky=True):
        pending[number][1][name] = extraction
        if len(pending[number][1]) == len(extractors):
            key, found = pending.pop(number)
            yield key, {each.name: found[each.name] for each in extractors}


def _batches(wavs: Iterable[tuple[int, Wav]]) -> Iterator[list[tuple[int, Wav]]]:
    batch: list[tuple[int, Wav]] = []
    for each in wavs:
        batch.append(each)
        if len(batch) == _FILES_AT_A_TIME or sum(wav.duration_s for _, wav in batch) > _AUDIO_AT_A_TIME_S:
            yield batch
            batch = []
    if batch:
        yield batch
