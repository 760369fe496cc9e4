"""One extractor on one audio file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pitchgauge.dispatch.options import RunnerChoice, RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.errors import ExtractorError
from pitchgauge.extractors.catalog import select_one
from pitchgauge.extractors.manifest import Setting
from pitchgauge.files.audio import read_audio
from pitchgauge.files.wav import Wav
from pitchgauge.tracks.track import Track


def extract(
    extractor: str,
    audio: str | Path,
    *,
    settings: Mapping[str, Setting] | None = None,
    runner: RunnerChoice = "auto",
    timeout: float | None = None,
    memory_gb: float | None = None,
) -> Track:
    """The f0 track of an audio file. Raises ExtractorError if the extractor fails."""
    chosen = select_one(str(extractor))
    chosen = replace(chosen, settings=chosen.settings | chosen.checked(dict(settings or {})))
    wav = Wav.of(read_audio(Path(audio)))
    with Session(RunOptions(runner, timeout=timeout, memory_gb=memory_gb)) as session:
        session.prepare([chosen])
        [(_, extraction)] = session.extract(chosen, [wav])
    if extraction.track is None:
        raise ExtractorError(f"{chosen.name} failed on {audio}: {extraction.message}")
    return extraction.track
