"""What scoring on recordings finds, and its tables. docs/recordings.md describes them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pitchgauge.arrays import Floats
from pitchgauge.capricep.indices import decibels
from pitchgauge.files.outputs import Output
from pitchgauge.files.tables import Row, write_table
from pitchgauge.files.validation import Frozen
from pitchgauge.measurements.score.accuracy import MEASURES, scores, tally
from pitchgauge.measurements.score.unreferenced import (
    GRID_S,
    MODULATION_HZ,
    disagreements,
    modulation_power,
    on_grid,
    stretches,
)
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.tracks.track import Track

SCORES_VERSION = 2  # it only adds keys to version 1
SCORES_LOCK = "scores.json"
SCORE_TABLES = ("scores.csv", "summary.csv", "agreement.csv", "disagreements.csv", "modulation_spectra.csv")

_MEASURE_COLUMNS = [*MEASURES, *(f"{measure}_{end}" for measure in MEASURES for end in ("low", "high"))]


class ScoresLock(Frozen):
    format_version: int = SCORES_VERSION
    harness_version: str
    runner: RunnerUsed
    extractors: list[LockedExtractor]
    noise: str | None
    noise_snr_db: float | None
    seed: int
    files: list[str]


@dataclass
class Scoreboard:
    """Filled a recording at a time, and keeps no track, so that a large corpus fits in memory."""

    extractors: list[str]
    _rows: list[Row] = field(default_factory=list)
    _tallies: dict[str, list[Floats]] = field(default_factory=dict)
    _power: dict[str, Floats] = field(default_factory=dict)
    _windows: Counter[str] = field(default_factory=Counter)
    _nyquist_hz: dict[str, float] = field(default_factory=dict)
    _frames: dict[tuple[str, str], Floats] = field(default_factory=dict)
    _stretches: list[Row] = field(default_factory=list)

    def add_failure(self, extractor: str, file: str, status: str, message: str) -> None:
        self._rows.append({"extractor": extractor, "file": file, "status": status, "message": message})

    def add_tracks(
        self, file: str, tracks: Mapping[str, Track], reference: Track | None, duration_s: float
    ) -> None:
        for name, track in tracks.items():
            row: Row = {"extractor": name, "file": file, "status": "ok", "message": ""}
            if reference is None:
                row |= {"status": "unscored", "message": "no reference track"}
            else:
                self._tallies.setdefault(name, []).append(tally(reference, track))
                row |= _measure_columns(self._tallies[name][-1:])
            self._rows.append(row)
            power, windows = modulation_power(track)
            if windows:
                self._power[name] = self._power.get(name, 0) + power
                self._windows[name] += windows
                self._nyquist_hz[name] = 0.5 / track.frame_step_s
        self._add_disagreements(file, {name: on_grid(track, duration_s) for name, track in tracks.items()})

    def _add_disagreements(self, file: str, grids: Mapping[str, Floats]) -> None:
        anywhere = {
            kind: np.zeros(max(map(len, grids.values()), default=0), bool) for kind in ("voicing", "pitch")
        }
        for first, second, voicing, pitch in disagreements(grids):
            counts = np.array([len(voicing), voicing.sum(), pitch.sum()], float)
            self._frames[first, second] = self._frames.get((first, second), 0) + counts
            anywhere["voicing"] |= voicing
            anywhere["pitch"] |= pitch
        self._stretches += [
            {"file": file, "kind": kind, "start_s": start_s, "end_s": end_s}
            for kind, frames in anywhere.items()
            for start_s, end_s in (stretches(frames) * GRID_S).round(2)
        ]

    def by_file(self) -> pd.DataFrame:
        rows = sorted(self._rows, key=lambda row: (self.extractors.index(row["extractor"]), row["file"]))
        return pd.DataFrame(rows, columns=["extractor", "file", "status", *_MEASURE_COLUMNS, "message"])

    def overall(self) -> pd.DataFrame:
        tallies = {name: self._tallies.get(name, []) for name in self.extractors}
        rows = [
            {"extractor": name, "files": len(each)} | _measure_columns(each) for name, each in tallies.items()
        ]
        return pd.DataFrame(rows, columns=["extractor", "files", *_MEASURE_COLUMNS])

    def agreement(self) -> pd.DataFrame:
        rows = [(*pair, *(counts[1:] / counts[0]).round(6)) for pair, counts in self._frames.items()]
        return pd.DataFrame(
            rows, columns=["extractor", "other", "voicing_disagreement", "pitch_disagreement"]
        )

    def disagreements(self, file: str | None = None) -> pd.DataFrame:
        rows = [row for row in self._stretches if file in (None, row["file"])]
        return pd.DataFrame(rows, columns=["file", "kind", "start_s", "end_s"])

    def spectra(self) -> pd.DataFrame:
        """Up to half of each extractor's frame rate."""
        rows = [
            (name, round(frequency_hz, 3), round(level_db, 2))
            for name, power in self._power.items()
            for frequency_hz, level_db in zip(
                MODULATION_HZ, decibels(power / self._windows[name]), strict=True
            )
            if frequency_hz <= self._nyquist_hz[name]
        ]
        return pd.DataFrame(rows, columns=["extractor", "modulation_hz", "level_db"])

    def write(self, output: Output, lock: ScoresLock) -> None:
        output.write(SCORES_LOCK, lock.model_dump_json(indent=1) + "\n")
        tables = (self.by_file(), self.overall(), self.agreement(), self.disagreements(), self.spectra())
        for name, table in zip(SCORE_TABLES, tables, strict=True):
            write_table(table, output, name)


def _measure_columns(tallies: list[Floats]) -> Row:
    return {
        f"{measure}{suffix}": round(value, 6)
        for measure, estimate in (scores(tallies) if tallies else {}).items()
        for suffix, value in zip(("", "_low", "_high"), estimate, strict=True)
    }
