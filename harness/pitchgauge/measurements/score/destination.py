"""Chooses the folder of scores."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.validation import load_versioned_json
from pitchgauge.measurements.score.results import SCORE_TABLES, SCORES_LOCK, SCORES_VERSION, ScoresLock
from pitchgauge.results.destination import PAGE, extractor_lost, free_folder, in_the_way


def choose_scores_folder(
    out: str | Path | None,
    files: Sequence[str],
    extractors: Sequence[Extractor],
    noise: Mapping[str, object],
    *,
    overwrite: bool,
) -> Path:
    def loss(folder: Path) -> str | None:
        if not (folder / SCORES_LOCK).exists():
            return in_the_way(folder, (PAGE, *SCORE_TABLES))
        lock = load_versioned_json(folder / SCORES_LOCK, ScoresLock, SCORES_VERSION)
        if set(lock.files) - set(files) or lock.model_dump(include=set(noise)) != noise:
            return "scores of other recordings, or in other noise"
        return extractor_lost(lock.extractors, extractors)

    return free_folder(out, "scores", loss, overwrite=overwrite)
