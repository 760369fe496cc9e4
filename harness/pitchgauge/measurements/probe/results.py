"""A probe's results folder. docs/probe.md describes its tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pitchgauge.files.outputs import Output
from pitchgauge.files.tables import read_table, write_table
from pitchgauge.measurements.probe import stretches
from pitchgauge.measurements.probe.analysis import DIFFERENCE, JUDGED, PART_COLUMNS, SECONDS
from pitchgauge.measurements.probe.indices import BANDWIDTH, INDICES, SLOW_SNR
from pitchgauge.measurements.probe.lock import LOCK, ProbeLock, read_lock
from pitchgauge.measurements.probe.vowel import ON_THE_VOWEL

_WITH_INTERVALS = [f"{index.column}{end}" for index in INDICES for end in ("", "_low", "_high")]
# The columns of text, and those of numbers.
_COLUMNS: dict[str, tuple[Sequence[str], Sequence[str]]] = {
    "summary": (["extractor", "status"], [*_WITH_INTERVALS, *SECONDS]),
    "by_file": (["extractor", "file"], PART_COLUMNS),
    "by_pitch": (["extractor"], ["pitch_from_hz", "pitch_to_hz", *PART_COLUMNS]),
    "pairs": (["extractor", "other"], [*DIFFERENCE, "agreement_pct"]),
    "curves": (["extractor"], ["modulation_hz", "gain_db", "error_db"]),
    "vowel": (["extractor", "message"], [*(index.column for index in ON_THE_VOWEL), "pitches"]),
    "vowel_curves": (["extractor"], ["modulation_hz", "gain_db"]),
    "files": (["file", "status", "message"], ["duration_s", "sampled_s"]),
    "failures": (["extractor", "file", "status", "message"], []),
    "stretches": (stretches.COLUMNS[:1], stretches.COLUMNS[1:]),
}
TABLES = [f"{name}.csv" for name in _COLUMNS]


@dataclass(frozen=True)
class Results:
    lock: ProbeLock
    summary: pd.DataFrame
    by_file: pd.DataFrame
    by_pitch: pd.DataFrame
    pairs: pd.DataFrame
    curves: pd.DataFrame
    vowel: pd.DataFrame
    vowel_curves: pd.DataFrame
    files: pd.DataFrame
    failures: pd.DataFrame
    stretches: pd.DataFrame

    @property
    def ranking(self) -> pd.DataFrame:
        """The summary by extractor: the best first, and last those that could not be judged."""
        return self.summary.set_index("extractor").sort_values(
            SLOW_SNR.column, ascending=False, kind="stable"
        )

    @property
    def judged(self) -> pd.DataFrame:
        return self.ranking[self.ranking["status"] == JUDGED]

    @property
    def front(self) -> list[str]:
        """Those that no other beats on both bandwidth and slow SNR, by rising bandwidth."""
        bandwidth_hz = self.judged[BANDWIDTH.column].dropna()
        return list(bandwidth_hz.index[bandwidth_hz >= bandwidth_hz.cummax()])


def write_results(output: Output, results: Results) -> None:
    output.write(LOCK, results.lock.model_dump_json(indent=1) + "\n")
    for name in _COLUMNS:
        write_table(getattr(results, name).round(4), output, f"{name}.csv")


def read_results(folder: Path) -> Results:
    lock = read_lock(folder)
    tables = {
        name: read_table(folder / f"{name}.csv", text=text, numbers=numbers)
        for name, (text, numbers) in _COLUMNS.items()
    }
    return Results(lock, **tables)
