"""Scores the recordings of a results folder again, and compares."""

import csv
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pitchgauge.dispatch.dispatcher import dispatching
from pitchgauge.dispatch.rerun import Rerun, find_again
from pitchgauge.errors import InputError
from pitchgauge.measurements.score.folder import MEASURE_COLUMNS, Scores, read_scores
from pitchgauge.measurements.score.indices import INDICES
from pitchgauge.measurements.score.lock import ScoresLock, hashes_of
from pitchgauge.measurements.score.measuring import corpus_to_score, measure_corpus
from pitchgauge.measurements.score.scoreboard import Scoreboard
from pitchgauge.recordings.corpus import Corpus
from pitchgauge.recordings.noise import Noise, choose_noise
from pitchgauge.recordings.options import CorpusOptions
from pitchgauge.results.corpus_files import hash_if_readable
from pitchgauge.results.differences import Difference, Verification
from pitchgauge.results.notices import some_names
from pitchgauge.terminal import say
from pitchgauge.tracks.track import Track

_SAME_F0 = 1e-3  # as a share: under 2 cents
_FRAMES_THAT_MAY_DIFFER = 0.002


def verify(folder: Path, rerun: Rerun) -> Verification:
    if rerun.recordings is None:
        raise InputError(
            f"{folder} holds scores on recordings, which are not in it. Give their folder, as in "
            f"`pitchgauge verify {folder} --recordings voices`."
        )
    if rerun.f0_hz:
        raise InputError(f"{folder} was measured on recordings, so --f0 does not apply to it")
    stored = read_scores(folder)
    lock, found = stored.lock, find_again(stored.lock.extractors, rerun)
    noise = _noise(lock, rerun.recordings)
    corpus = _corpus(stored, rerun.recordings)
    differences = list(_input_differences(lock, corpus))

    board = Scoreboard([each.name for each in found.stored], corpus)
    kept = stored.by_file.set_index(["extractor", "file"])["track"].to_dict()
    with dispatching(rerun.options, found.today) as dispatcher:
        for measured in measure_corpus(dispatcher, found.today, corpus, noise):
            board.add(measured)
            for name, track in measured.tracks.items():
                path = kept.get((name, measured.recording.name), "")
                if (before := stored.track(path)) and not _same_track(before, track):
                    differences.append(Difference(name, measured.recording.name, "track", path, "differs"))
        changes = found.changes(dispatcher.extractors)

    rows = board.table("scores.csv")
    unknowable = _unknowable(stored, rows) if lock.format_version == 1 else []
    rows = rows[~rows["file"].isin(unknowable)]
    differences += _row_differences(stored.by_file, rows)
    if not unknowable:
        differences += _row_differences(
            *(
                table.assign(file="summary.csv", status="")
                for table in (stored.summary, board.table("summary.csv"))
            )
        )
    if lock.format_version > 1:
        differences += _paired_differences(stored.differences, board.table("differences.csv"))
    return Verification(len(rows), differences, changes, found.left_out)


def _noise(lock: ScoresLock, recordings: Path) -> Noise:
    """A noise file is a recording too, and is not kept in the results."""
    noise: str | Path | None = lock.noise
    if lock.noise and Path(lock.noise).suffix:
        places = (
            folder / Path(lock.noise).name for folder in (Path(), recordings, recordings.resolve().parent)
        )
        matching = (
            each for each in places if each.is_file() and lock.noise_sha256 in (None, hash_if_readable(each))
        )
        if not (noise := next(matching, None)):
            raise InputError(
                f"these scores were made with the noise of {lock.noise}. Put that very file in the current "
                f"folder, or beside {recordings}."
            )
    return choose_noise(noise, lock.noise_snr_db, lock.seed)


def _corpus(stored: Scores, folder: Path) -> Corpus:
    """Those of the scored recordings that are there, read as they were then."""
    reading = stored.lock.reading
    options = CorpusOptions(None, reading.layout, reading.channel, reading.tracks, reading.egg_channel)
    with tempfile.TemporaryDirectory() as scratch:
        if reading.layout_text is not None:
            (layout := Path(scratch, "layout.toml")).write_text(reading.layout_text, encoding="utf-8")
            options = replace(options, layout=layout)
        if reading.pairs:
            with (pairs := Path(scratch, "pairs.csv")).open("w", encoding="utf-8", newline="") as stream:
                csv.writer(stream, delimiter="\t").writerows(reading.pairs.items())
            options = replace(options, pairs=pairs)
        corpus = corpus_to_score(folder, options)
    wanted = set(stored.lock.files)
    recordings = tuple(each for each in corpus.recordings if each.name in wanted and each.audio.exists())
    if not recordings:
        raise InputError(
            f"{folder} has none of the recordings that were scored ({some_names(stored.lock.files)})"
        )
    return replace(corpus, recordings=recordings)


def _input_differences(lock: ScoresLock, corpus: Corpus) -> Iterator[Difference]:
    present = {each.name: each for each in corpus.recordings}
    for name in lock.files:
        before = lock.hashes.get(name)
        if name not in present:
            if before is None or before.audio:
                yield Difference("", name, "recording", "present", "missing")
        elif before:
            for (what, old), (_, new) in zip(before, hashes_of(present[name]), strict=True):
                if old != new:
                    yield Difference(
                        "", name, f"hash of the {what}", (old or "none")[:12], (new or "none")[:12]
                    )


def _same_track(before: Track, after: Track) -> bool:
    if len(before.time_s) != len(after.time_s):
        return False
    same = np.isclose(before.f0_hz, after.f0_hz, rtol=_SAME_F0) & (abs(before.time_s - after.time_s) < 1e-5)
    return bool(np.count_nonzero(~same) <= _FRAMES_THAT_MAY_DIFFER * len(same))


def _unknowable(stored: Scores, again: pd.DataFrame) -> list[str]:
    """Format 1 recorded neither --pairs nor the layout of the reference files, so some cannot be read now."""
    scored, now = (set(rows.loc[rows["status"] == "ok", "file"]) for rows in (stored.by_file, again))
    without_tracks = set(again.loc[again["track"] == "", "file"])
    files = sorted((scored - now) & (without_tracks | set(again.loc[again["status"] == "unscored", "file"])))
    why = "results of format 1 do not record how the references were paired and read"
    if files and set(files) == set(again["file"]):
        raise InputError(f"these scores cannot be verified, as {why}. Run `pitchgauge score` again.")
    say("Results of format 1 have no hashes of the recordings, so only the scores are compared.")
    if files:
        say(f"Not verified, as {why}: {some_names(files)}, and so summary.csv")
    return files


def _row_differences(stored: pd.DataFrame, again: pd.DataFrame) -> Iterator[Difference]:
    old_rows = {(row["extractor"], row["file"]): row for row in stored.to_dict("records")}
    for new in again.to_dict("records"):
        name, where = new["extractor"], new["file"]
        old = old_rows.get((name, where), {"status": "no row"})
        if old["status"] != new["status"]:
            yield Difference(name, where, "status", old["status"], new["status"])
            continue
        for measure in INDICES:
            columns = {column: column for column in MEASURE_COLUMNS if column.startswith(measure)}
            yield from _first_beyond(name, where, measure, columns, old, new)


def _paired_differences(stored: pd.DataFrame, again: pd.DataFrame) -> Iterator[Difference]:
    old_rows = {(row["extractor"], row["other"], row["measure"]): row for row in stored.to_dict("records")}
    for new in again.to_dict("records"):
        name, other, measure = new["extractor"], new["other"], new["measure"]
        columns = {column: f"{measure} against {other}, {column}" for column in ("difference", "low", "high")}
        old = old_rows.get((name, other, measure), {})
        yield from _first_beyond(name, "differences.csv", measure, columns, old, new)


def _first_beyond(
    extractor: str,
    where: str,
    measure: str,
    titles: Mapping[str, str],
    old: Mapping[Any, Any],
    new: Mapping[Any, Any],
) -> Iterator[Difference]:
    """Of a figure and the ends of its interval, which move together."""
    for column, title in titles.items():
        before, after = old.get(column, np.nan), new[column]
        if not np.isclose(before, after, rtol=0, atol=INDICES[measure].tolerance, equal_nan=True):
            yield Difference(extractor, where, f"{title} (%)", 100 * before, 100 * after)
            return
