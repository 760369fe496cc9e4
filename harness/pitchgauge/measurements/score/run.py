"""Runs extractors on a folder of recordings, and scores them against reference tracks."""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
from pydantic import model_validator

from pitchgauge.arrays import Audio
from pitchgauge.dispatch.dispatcher import dispatching
from pitchgauge.dispatch.extraction import extract_all
from pitchgauge.dispatch.options import RunnerChoice, RunOptions
from pitchgauge.errors import InputError, unknown_name
from pitchgauge.extractors.catalog import select, split_specs, without_manifest
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.audio import decode_wav, read_audio
from pitchgauge.files.validation import Frozen, validated
from pitchgauge.files.wav import Wav
from pitchgauge.measurements.score.destination import choose_scores_folder
from pitchgauge.measurements.score.figures import draw_recording
from pitchgauge.measurements.score.page import write_scores_page
from pitchgauge.measurements.score.results import Scoreboard, ScoresLock
from pitchgauge.pages.style import SavedFigure
from pitchgauge.recordings.pairing import Recording, pair_by_list, pair_by_name
from pitchgauge.results.comparison import read_comparison
from pitchgauge.signal.degrade import add_noise
from pitchgauge.streams import Stream, random_stream
from pitchgauge.suite.materials import load_materials
from pitchgauge.suite.recipe import NoiseSnrDb, Seed
from pitchgauge.terminal import Advance, progress
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reader import read_track
from pitchgauge.tracks.track import Track
from pitchgauge.version import __version__

_MOST_FIGURES = 24
_REFERENCE_OVERHANG_S = 1.0
_COLOURS = ("white", "pink")


class _Noise(Frozen):
    noise: str | None
    noise_snr_db: NoiseSnrDb | None
    seed: Seed

    @model_validator(mode="after")
    def _has_both(self) -> "_Noise":
        if (self.noise is None) != (self.noise_snr_db is None):
            raise ValueError("--noise and --noise-snr-db go together, as in --noise pink --noise-snr-db 10")
        return self


@dataclass(frozen=True)
class _Loaded:
    name: str
    wav: Wav
    reference: Track | None


def score(
    folder: str | Path,
    *,
    extractors: str | Sequence[str] = (),
    images: Mapping[str, str] | None = None,
    commands: Mapping[str, str] | None = None,
    pairs: str | Path | None = None,
    track_options: TrackOptions | None = None,
    noise: str | Path | None = None,
    noise_snr_db: float | None = None,
    seed: int = 0,
    comparison: str | Path | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    runner: RunnerChoice = "auto",
    jobs: int | None = None,
    timeout: float | None = None,
    memory_gb: float | None = None,
    scheduler: str | None = None,
    resume: bool = False,
) -> Path:
    """Score extractors on a folder of recordings, and return the folder of results.

    The options are those of the command. A file that cannot be read costs only its own rows.
    """
    options = RunOptions(runner, jobs, timeout, memory_gb, scheduler=scheduler, resume=resume)
    chosen = select(split_specs(extractors), others=without_manifest(images, commands))
    added = validated(
        _Noise, {"noise": noise and Path(noise).name, "noise_snr_db": noise_snr_db, "seed": seed}
    )
    sound = _noise_source(noise)
    recordings = pair_by_list(Path(folder), Path(pairs)) if pairs else pair_by_name(Path(folder))
    summary = None if comparison is None else _comparison_summary(Path(comparison), chosen)
    files = [recording.name for recording in recordings]
    output = choose_scores_folder(out, files, chosen, added.model_dump(), overwrite=overwrite)

    board = Scoreboard([extractor.name for extractor in chosen])
    figures: dict[str, SavedFigure] = {}
    with dispatching(options, chosen) as dispatcher:
        with progress("Scoring", count=len(files), work=len(files)) as advance:
            load = partial(_load, track_options=track_options, sound=sound, added=added)
            for loaded, extractions in extract_all(
                dispatcher, chosen, _readable(recordings, load, board, advance)
            ):
                for name, extraction in extractions.items():
                    if extraction.track is None:
                        board.add_failure(name, loaded.name, extraction.status, extraction.message)
                tracks = {name: extraction.track for name, extraction in extractions.items()}
                present = {name: track for name, track in tracks.items() if track}
                board.add_tracks(loaded.name, present, loaded.reference, loaded.wav.duration_s)
                if len(figures) < _MOST_FIGURES:
                    audio, where = decode_wav(loaded.wav.content), board.disagreements(loaded.name)
                    figures[loaded.name] = draw_recording(
                        output, loaded.name, audio, tracks, loaded.reference, where
                    )
                advance(1)
        runner_used, described = dispatcher.runners[0], dispatcher.extractors
    lock = ScoresLock(
        harness_version=__version__,
        runner=runner_used,
        extractors=described,
        files=files,
        **added.model_dump(),
    )
    with output:
        board.write(output, lock)
        write_scores_page(output, board, lock, figures, summary)
    return output.path


def _noise_source(noise: str | Path | None) -> Audio | str | None:
    if noise is None or noise in _COLOURS:
        return noise and str(noise)
    if not Path(noise).suffix:
        raise unknown_name("noise (neither built in nor an audio file)", str(noise), _COLOURS)
    return load_materials({"noise": Path(noise)}).files["noise"]


def _comparison_summary(folder: Path, chosen: Sequence[Extractor]) -> pd.DataFrame:
    summary = read_comparison(folder)
    if not summary["extractor"].isin([extractor.name for extractor in chosen]).any():
        raise InputError(
            f"{folder} has none of these extractors; it compares {', '.join(summary['extractor'])}"
        )
    return summary


def _load(
    recording: Recording, *, track_options: TrackOptions | None, sound: Audio | str | None, added: _Noise
) -> _Loaded:
    if len(recording.references) > 1:
        names = ", ".join(path.name for path in recording.references)
        raise InputError(f"several files could be its reference ({names}); say which with --pairs")
    audio = read_audio(recording.audio)
    reference = read_track(recording.references[0], track_options) if recording.references else None
    if reference and not (
        len(reference.time_s) and 0 <= reference.time_s[-1] <= audio.duration_s + _REFERENCE_OVERHANG_S
    ):
        end_s = reference.time_s.max(initial=0)
        raise InputError(
            f"wrong length: its reference ends at {end_s:.2f} s, but it lasts {audio.duration_s:.2f} s"
        )
    if sound and added.noise_snr_db is not None:
        # By the file's name, so that its noise does not depend on what else is in the folder.
        random = random_stream(Stream.NOISE, added.seed, zlib.crc32(recording.name.encode(errors="replace")))
        audio = add_noise(audio, sound, added.noise_snr_db, random)
    return _Loaded(recording.name, Wav.of(audio), reference)


def _readable(
    recordings: Sequence[Recording], load: Callable[[Recording], _Loaded], board: Scoreboard, advance: Advance
) -> Iterator[tuple[_Loaded, Wav]]:
    for recording in recordings:
        try:
            loaded = load(recording)
        except InputError as error:
            message = str(error)
            for path in (recording.audio, *recording.references):
                message = message.replace(str(path), path.name)
            for name in board.extractors:
                board.add_failure(name, recording.name, "failed", message)
            advance(1)
        else:
            yield loaded, loaded.wav
