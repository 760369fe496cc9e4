"""Chooses the folder of scores."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pitchgauge.dispatch.lock_entries import lock_entry
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.files.validation import load_versioned_json
from pitchgauge.measurements.score.results import SCORE_TABLES, SCORES_LOCK, SCORES_VERSION, ScoresLock
from pitchgauge.pages.style import figure_files
from pitchgauge.pages.text import slug
from pitchgauge.results.destination import PAGE, claim_results, extractor_lost


def choose_scores_folder(
    out: str | Path | None,
    files: Sequence[str],
    extractors: Sequence[Extractor],
    noise: Mapping[str, object],
    *,
    overwrite: bool,
) -> OutputFolder:
    def loss(folder: Path) -> str | None:
        if not (folder / SCORES_LOCK).is_file() or not (folder / SCORES_LOCK).stat().st_size:
            return None
        lock = load_versioned_json(folder / SCORES_LOCK, ScoresLock, SCORES_VERSION)
        if set(lock.files) - set(files) or lock.model_dump(include=set(noise)) != noise:
            return "scores of other recordings, or in other noise"
        return extractor_lost(lock.extractors, list(map(lock_entry, extractors)))

    figures = ["scores-spectra", "scores-bandwidth", *(f"recording-{slug(file)}" for file in files)]
    names = [
        SCORES_LOCK,
        PAGE,
        *SCORE_TABLES,
        *(file for name in figures for file in figure_files(name).values()),
    ]
    return claim_results(out, "scores", names, command="score", loss=loss, overwrite=overwrite)
