"""scores.json: all that determines the scores. It holds no path of a machine."""

from pathlib import Path

from pitchgauge.files.text import read_text
from pitchgauge.files.validation import Frozen, load_versioned_json
from pitchgauge.recordings.corpus import Corpus, Recording, name_of
from pitchgauge.recordings.noise import NoiseRecord
from pitchgauge.recordings.options import CorpusOptions
from pitchgauge.results.corpus_files import hash_if_readable, place_hash
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.tracks.options import TrackOptions

LOCK = "scores.json"
_VERSION = 2  # it only adds keys to version 1
_LAYOUT_LIMIT_BYTES = 1_000_000


class Hashes(Frozen):
    """The SHA-256 of each file, or None if it is missing."""

    audio: str | None
    reference: str | None


class Reading(Frozen):
    """The options by which the corpus was read."""

    pairs: dict[str, str] | None = None  # the reference by recording, if a list gave them
    layout: str | None = None
    layout_text: str | None = None  # of a layout that is not bundled
    channel: int | str | None = None
    egg_channel: int | str | None = None
    tracks: TrackOptions = TrackOptions()


class Inputs(Frozen):
    """What is known before any extractor runs."""

    noise: str | None
    noise_snr_db: float | None
    seed: int
    files: list[str]
    noise_sha256: str | None = None
    hashes: dict[str, Hashes] = {}  # by the name of each recording
    folder_hash: str | None = None  # of the path of the recordings' folder
    reading: Reading = Reading()
    recognised: str = ""


class ScoresLock(Inputs):
    format_version: int = _VERSION
    harness_version: str
    runner: RunnerUsed
    extractors: list[LockedExtractor]
    has_audio: bool = False
    bandwidths_hz: dict[str, float] = {}  # from --comparison


def read_lock(folder: Path) -> ScoresLock:
    return load_versioned_json(folder / LOCK, ScoresLock, _VERSION)


def hashes_of(recording: Recording) -> Hashes:
    return Hashes(audio=hash_if_readable(recording.audio), reference=hash_if_readable(recording.reference))


def describe_inputs(
    corpus: Corpus, options: CorpusOptions, noise: NoiseRecord, noise_file: Path | None
) -> Inputs:
    layout = Path(options.layout) if options.layout else None
    own_layout = layout and layout.is_file()
    return Inputs(
        **noise.model_dump(),
        files=[each.name for each in corpus.recordings],
        noise_sha256=hash_if_readable(noise_file),
        hashes={each.name: hashes_of(each) for each in corpus.recordings},
        folder_hash=place_hash(corpus.folder),
        recognised=corpus.recognised.replace(str(layout), layout.name) if layout else corpus.recognised,
        reading=Reading(
            pairs=_pairs(corpus) if options.pairs else None,
            layout=layout.name if layout else None,
            layout_text=read_text(layout, limit_bytes=_LAYOUT_LIMIT_BYTES) if layout and own_layout else None,
            channel=options.channel,
            egg_channel=options.egg_channel,
            tracks=options.tracks,
        ),
    )


def _pairs(corpus: Corpus) -> dict[str, str]:
    return {
        each.name: name_of(each.reference, corpus.folder)
        if each.reference and each.reference != each.audio
        else ""
        for each in corpus.recordings
    }
