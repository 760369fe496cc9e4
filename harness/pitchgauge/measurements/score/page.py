"""The page of scores on recordings."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pitchgauge.files.outputs import OutputFolder
from pitchgauge.measurements.score.accuracy import FILES_TO_DRAW_FILES
from pitchgauge.measurements.score.figures import SHOWN_S, accuracy_figure, spectra_figure
from pitchgauge.measurements.score.results import SCORE_TABLES, SCORES_LOCK, Scoreboard, ScoresLock
from pitchgauge.pages.page import Cell, Column, number_cell, render_page
from pitchgauge.pages.style import FIGURES, SavedFigure, figure_style, save_figure

_MOST_FILE_ROWS = 2000
_COLUMNS = {
    "raw_pitch_accuracy": Column("Raw pitch accuracy", "%", "Of the voiced frames, those within 50 cents"),
    "raw_chroma_accuracy": Column("Raw chroma accuracy", "%", "The same, forgiving octaves"),
    "overall_accuracy": Column("Overall accuracy", "%", "Of all frames, those right in voicing and pitch"),
    "voicing_recall": Column("Voicing recall", "%", "Of the voiced frames, those called voiced"),
    **{
        name: Column(title, "%", help_, highest_first=False)
        for name, title, help_ in [
            ("voicing_false_alarm", "Voicing false alarm", "Of the unvoiced frames, those called voiced"),
            (
                "voicing_decision_error",
                "Voicing decision error",
                "Of all frames, those with the wrong voicing",
            ),
            (
                "gross_pitch_error",
                "Gross pitch error",
                "Of the frames that both call voiced, those over 20 % off",
            ),
            ("fine_pitch_error", "Fine pitch error", "The standard deviation of the other errors"),
            ("f0_frame_error", "f0 frame error", "Of all frames, those with wrong voicing or a gross error"),
        ]
    },
}
_EXTRACTOR = Column("Extractor", numeric=False)


def write_scores_page(
    output: OutputFolder,
    board: Scoreboard,
    lock: ScoresLock,
    recordings: Mapping[str, SavedFigure],
    comparison: pd.DataFrame | None,
) -> Path:
    by_file, spectra = board.by_file(), board.spectra()
    overall = board.overall().query("files > 0").sort_values("raw_pitch_accuracy", ascending=False)
    figures = {}
    with figure_style():
        if len(spectra):
            figures["spectra"] = save_figure(
                spectra_figure(spectra, board.extractors), output, "scores-spectra"
            )
        if comparison is not None:
            joined = overall.merge(comparison[["extractor", "bandwidth_hz"]])
            if len(joined := joined.dropna(subset=["bandwidth_hz", "raw_pitch_accuracy"])):
                figures["accuracy"] = save_figure(accuracy_figure(joined), output, "scores-bandwidth")
    output.remove_stale(f"{FIGURES}/")

    described = {each.name: each.description for each in lock.extractors}
    scored = by_file[by_file["status"] == "ok"]
    return render_page(
        Path(__file__).with_name("templates") / "scores.html",
        output,
        lock=lock,
        overall=(
            [_EXTRACTOR, *_COLUMNS.values(), Column("Files")],
            [
                [
                    Cell(
                        row["extractor"],
                        note=described[row["extractor"]].standing or "",
                        badge=described[row["extractor"]].label,
                    ),
                    *_measure_cells(row),
                    number_cell(row["files"], 0),
                ]
                for _, row in overall.iterrows()
            ],
        ),
        by_file=(
            [_EXTRACTOR, Column("File", numeric=False), *_COLUMNS.values()],
            [
                [Cell(row["extractor"]), Cell(row["file"]), *_measure_cells(row)]
                for _, row in scored.head(_MOST_FILE_ROWS).iterrows()
            ],
        ),
        rows_left_out=max(0, len(scored) - _MOST_FILE_ROWS),
        agreement=(
            [
                _EXTRACTOR,
                Column("Other", numeric=False),
                Column("Differ in voicing", "% of frames"),
                Column("Differ in pitch", "% of frames"),
            ],
            [
                [Cell(first), Cell(second), *(number_cell(100 * share) for share in shares)]
                for first, second, *shares in board.agreement().itertuples(index=False)
            ],
        ),
        failures=by_file[by_file["status"].isin(["failed", "timeout"])].to_dict("records"),
        unscored=by_file.loc[by_file["status"] == "unscored", "file"].nunique(),
        draws_files=scored["file"].nunique() >= FILES_TO_DRAW_FILES,
        figures=figures,
        recordings=recordings,
        shown_s=SHOWN_S,
        data_files=[*SCORE_TABLES, SCORES_LOCK],
    )


def _measure_cells(row: "pd.Series[float]") -> list[Cell]:
    return [
        number_cell(100 * row[name], low=100 * row[f"{name}_low"], high=100 * row[f"{name}_high"])
        for name in _COLUMNS
    ]
