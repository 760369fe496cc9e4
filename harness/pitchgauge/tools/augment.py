"""Copies of a sound with the same spectrum and another waveform (Kawahara and Yatabe 2021, section 4)."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.files.audio import float_wav_bytes
from pitchgauge.files.decoding import open_sound
from pitchgauge.files.ledger import Ledger
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.files.validation import Frozen, validated
from pitchgauge.recordings.corpus import Recording, name_of
from pitchgauge.recordings.finding import find_corpus, find_recording
from pitchgauge.recordings.options import CorpusOptions
from pitchgauge.results.corpus_files import without_files
from pitchgauge.results.notices import say_left_out, say_notes
from pitchgauge.results.track_files import track_names
from pitchgauge.signal.degrade import allpass
from pitchgauge.streams import Stream, random_stream
from pitchgauge.suite.recipe import Seed
from pitchgauge.terminal import progress, say

_COMMAND = "augment"  # in the ledger
_LOWEST_RATE = 8000  # below it the shortest filter has too few sections to change anything


class _Filters(Frozen):
    copies: int = Field(ge=1, le=10000)
    duration_ms: float = Field(ge=1, le=100)
    seed: Seed

    def apply(self, number: int, channels: list[Audio]) -> list[Audio]:
        # One filter for all channels keeps the differences between them, and so the stereo image.
        stream = (Stream.AUGMENTATION, self.seed, number)
        return [allpass(channel, self.duration_ms / 1000, random_stream(*stream)) for channel in channels]


class Augmented(NamedTuple):
    copies: list[Path]
    failures: dict[str, str]  # the reason, by the name of the recording


def augment(
    sound: str | Path,
    out: str | Path,
    *,
    copies: int,
    duration_ms: float,
    seed: int,
    layout: str | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write NAME-allpass-1.wav, ... as 32-bit floats, which keep the level however the peaks grow."""
    filters = validated(_Filters, {"copies": copies, "duration_ms": duration_ms, "seed": seed})
    recording = find_recording(Path(sound), CorpusOptions(layout=layout))
    channels, warnings = _channels(recording)
    say_notes("warning", ((recording.name, warning) for warning in warnings))
    names = [f"{recording.audio.stem}-allpass-{number}.wav" for number in range(1, copies + 1)]

    def is_the_same(path: Path) -> bool:
        return path.read_bytes() == float_wav_bytes(*filters.apply(names.index(path.name), channels))

    with OutputFolder(
        Path(out), names, command=_COMMAND, overwrite=overwrite, inputs=[Path(sound)], recognise=is_the_same
    ) as output:
        return _write_copies(output, names, channels, filters)


def augment_folder(
    folder: Path,
    out: Path,
    *,
    copies: int,
    duration_ms: float,
    seed: int,
    layout: str | None = None,
    overwrite: bool = False,
) -> Augmented:
    """The copies that `augment` gives of each recording under `folder`, in the same tree."""
    filters = validated(_Filters, {"copies": copies, "duration_ms": duration_ms, "seed": seed})
    corpus = find_corpus(folder, CorpusOptions(layout=layout), references=False)
    # The last run's copies may lie among the recordings, and are not to be copied again.
    earlier = [(out / name).resolve() for name in Ledger(out, []).entries]
    inside = folder.resolve()
    corpus = without_files(corpus, {name_of(path, inside) for path in earlier if path.is_relative_to(inside)})
    stems = track_names((each.name for each in corpus.recordings), "")
    names = {
        file: [f"{stem}-allpass-{number}.wav" for number in range(1, copies + 1)]
        for file, stem in stems.items()
    }
    output = OutputFolder(
        out, (name for own in names.values() for name in own), command=_COMMAND, overwrite=overwrite,
        inputs=[each.audio for each in corpus.recordings],
    )  # fmt: skip
    if corpus.recognised:
        say(corpus.recognised)
    say_left_out(corpus)
    done = Augmented([], {})
    with output, progress("Filtering", count=len(names), work=len(names)) as advance:
        for recording in corpus.recordings:
            try:
                channels, warnings = _channels(recording)
            except InputError as error:
                done.failures[recording.name] = str(error)
            else:
                say_notes("warning", ((recording.name, warning) for warning in warnings))
                done.copies.extend(_write_copies(output, names[recording.name], channels, filters))
            advance(1)
    return done


def _channels(recording: Recording) -> tuple[list[Audio], list[str]]:
    sound = open_sound(recording.audio)
    if sound.rate < _LOWEST_RATE:
        raise InputError(
            f"{recording.audio} has a sample rate of {sound.rate} Hz; the least is {_LOWEST_RATE}"
        )
    return [Audio(samples, sound.rate) for samples in np.concatenate(list(sound.blocks())).T], sound.warnings


def _write_copies(
    output: OutputFolder, names: list[str], channels: list[Audio], filters: _Filters
) -> list[Path]:
    for number, name in enumerate(names):
        filtered = filters.apply(number, channels)
        path = output.write(name, float_wav_bytes(*filtered))
        peak = max(np.abs(channel.samples).max() for channel in filtered)
        if peak > 1:
            say(
                f"warning: {path} peaks {20 * np.log10(peak):.1f} dB above full scale. The file is not "
                "clipped, but lower it before you play it or convert it to integers."
            )
    return [output.path / name for name in names]
