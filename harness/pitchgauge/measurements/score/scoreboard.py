"""Adds up what each recording shows into the tables of a folder of scores."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from pitchgauge.arrays import Floats
from pitchgauge.capricep.indices import decibels
from pitchgauge.files.tables import Row
from pitchgauge.measurements.score.accuracy import Bootstrap, bootstrap, scores, tally
from pitchgauge.measurements.score.folder import REFERENCES, TABLES, tracks_of
from pitchgauge.measurements.score.indices import INDICES
from pitchgauge.measurements.score.measuring import Measured
from pitchgauge.measurements.score.unreferenced import (
    GRID_S,
    MODULATION_HZ,
    disagreements,
    modulation_power,
    on_grid,
    stretches,
)
from pitchgauge.recordings.corpus import Corpus
from pitchgauge.results.track_files import track_names
from pitchgauge.tracks.track import Track


class Scoreboard:
    """Filled a recording at a time, in any order. It keeps no track, so that any corpus fits in memory."""

    def __init__(self, extractors: Sequence[str], corpus: Corpus) -> None:
        self._extractors, self._corpus = extractors, corpus
        self._files = [each.name for each in corpus.recordings]
        self._track_names = track_names(self._files, ".csv")
        self._rows: dict[tuple[str, str], Row] = {}
        self._recordings: dict[str, Row] = {}
        self._tallies: dict[str, dict[str, Floats]] = {name: {} for name in extractors}
        self._power: dict[str, Floats] = {}
        self._windows: Counter[str] = Counter()
        self._nyquist_hz: dict[str, float] = {}
        self._frames: dict[tuple[str, str], Floats] = {}
        self._stretches: dict[str, dict[str, Floats]] = {}

    def track_file(self, extractor: str | None, file: str) -> str:
        """Where a track is kept. None stands for the reference."""
        return f"{REFERENCES if extractor is None else tracks_of(extractor)}/{self._track_names[file]}"

    def add(self, measured: Measured) -> None:
        recording, file, tracks = measured.recording, measured.recording.name, measured.tracks
        for name in self._extractors:
            self._rows[name, file] = {
                "extractor": name,
                "file": file,
                "reference": recording.reference_name,
                "track": self.track_file(name, file) if name in tracks else "",
                **self._outcome(name, measured),
            }
        for name, track in tracks.items():
            self._add_spectrum(name, track)
        duration_s = measured.wav.duration_s if measured.wav else np.nan
        self._recordings[file] = {
            "file": file,
            "reference": recording.reference_name,
            "speaker": recording.speaker or "",
            "channel": recording.channel or "",
            "duration_s": round(duration_s, 6),
            "disagreement": self._add_disagreements(file, tracks, duration_s) if len(tracks) > 1 else np.nan,
            "warnings": "\n".join(measured.warnings),
            "reference_track": self.track_file(None, file) if measured.reference else "",
        }

    def _outcome(self, extractor: str, measured: Measured) -> Row:
        extraction = measured.extractions.get(extractor)
        if extraction and not extraction.track:
            return {"status": extraction.status, "message": extraction.message}
        if measured.problem:
            return {"status": "failed", "message": measured.problem}
        if measured.reference is None:
            return {"status": "unscored", "message": "no reference track"}
        sums = tally(measured.reference, measured.tracks[extractor])
        self._tallies[extractor][measured.recording.name] = sums
        return {"status": "ok", "message": ""} | _measure_columns([sums])

    def _add_spectrum(self, extractor: str, track: Track) -> None:
        power, windows = modulation_power(track)
        if windows:
            self._power[extractor] = self._power.get(extractor, 0) + power
            self._windows[extractor] += windows
            self._nyquist_hz[extractor] = max(self._nyquist_hz.get(extractor, 0), 0.5 / track.frame_step_s)

    def _add_disagreements(self, file: str, tracks: Mapping[str, Track], duration_s: float) -> float:
        """Gives the share of the frames on which any two tracks differ."""
        grids = {name: on_grid(track, duration_s) for name, track in tracks.items()}
        anywhere = {kind: np.zeros(max(map(len, grids.values())), bool) for kind in ("voicing", "pitch")}
        for first, second, voicing, pitch in disagreements(grids):
            counts = np.array([len(voicing), voicing.sum(), pitch.sum()], float)
            self._frames[first, second] = self._frames.get((first, second), 0) + counts
            anywhere["voicing"] |= voicing
            anywhere["pitch"] |= pitch
        self._stretches[file] = {
            kind: (stretches(each).astype(float) * GRID_S).round(2) for kind, each in anywhere.items()
        }
        return round(float(np.mean(anywhere["voicing"] | anywhere["pitch"])), 6)

    def table(self, name: str) -> pd.DataFrame:
        rows = {
            "scores.csv": (
                self._rows[key] for key in itertools.product(self._extractors, sorted(self._files))
            ),
            "summary.csv": self._summary(),
            "agreement.csv": self._agreement(),
            "disagreements.csv": self._disagreements(),
            "modulation_spectra.csv": self._spectra(),
            "differences.csv": self._differences(),
            "recordings.csv": (self._recordings[file] for file in self._files),
            "left_out.csv": ((each.name, each.reason) for each in self._corpus.left_out),
        }
        return pd.DataFrame(list(rows[name]), columns=TABLES[name])

    def _summary(self) -> Iterator[Row]:
        for name, by_file in self._tallies.items():
            tallies = [by_file[file] for file in self._files if file in by_file]
            yield {"extractor": name, "files": len(tallies)} | _measure_columns(tallies)

    def _agreement(self) -> Iterator[tuple[object, ...]]:
        for pair in itertools.combinations(self._extractors, 2):
            if (counts := self._frames.get(pair)) is not None:
                yield *pair, *(counts[1:] / counts[0]).round(6)

    def _disagreements(self) -> Iterator[tuple[object, ...]]:
        for file in self._files:
            for kind, spans in self._stretches.get(file, {}).items():
                yield from ((file, kind, *span) for span in spans.tolist())

    def _spectra(self) -> Iterator[tuple[object, ...]]:
        """Up to half of each extractor's frame rate."""
        for name in filter(self._power.__contains__, self._extractors):
            levels_db = decibels(self._power[name] / self._windows[name])
            for frequency_hz, level_db in zip(MODULATION_HZ, levels_db, strict=True):
                if frequency_hz <= self._nyquist_hz[name]:
                    yield name, round(frequency_hz, 3), round(level_db, 2)

    def _differences(self) -> Iterator[tuple[object, ...]]:
        """Of each pair of extractors, on the recordings that both were scored on."""

        @lru_cache(maxsize=2 * len(self._extractors))
        def resampled(name: str, files: tuple[str, ...]) -> Bootstrap:
            return bootstrap([self._tallies[name][file] for file in files])

        for first, second in itertools.combinations(self._extractors, 2):
            both = self._tallies[first].keys() & self._tallies[second].keys()
            if not (files := tuple(file for file in self._files if file in both)):
                continue
            for measure, estimate in (
                resampled(first, files).minus(resampled(second, files)).estimates().items()
            ):
                value, low, high = (round(each, 6) + 0.0 for each in estimate)
                higher, lower = (first, second) if low > 0 else (second, first) if high < 0 else ("", "")
                better = higher if INDICES[measure].better == "higher" else lower
                yield first, second, measure, len(files), value, low, high, better


def _measure_columns(tallies: list[Floats]) -> Row:
    return {
        f"{measure}{suffix}": round(value, 6)
        for measure, estimate in (scores(tallies) if tallies else {}).items()
        for suffix, value in zip(("", "_low", "_high"), estimate, strict=True)
    }
