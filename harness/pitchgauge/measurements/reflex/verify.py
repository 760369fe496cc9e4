"""Analyses the takes of a results folder again, and compares the figures."""

from pathlib import Path

from pitchgauge.dispatch.rerun import Rerun, find_again
from pitchgauge.errors import InputError
from pitchgauge.files.ledger import file_digest
from pitchgauge.measurements.reflex.results import read_results
from pitchgauge.measurements.reflex.run import Analysis, measure_takes
from pitchgauge.measurements.reflex.takes import Take, find_takes
from pitchgauge.results.differences import Difference, Verification

_TOLERANCES = {"gain": 0.005, "latency_ms": 1.0}  # for another processor's rounding


def verify(folder: Path, rerun: Rerun) -> Verification:
    """The takes are found by their content, in --recordings or else in the folder itself."""
    stored = read_results(folder)
    lock, where = stored.lock, rerun.recordings or folder
    try:
        paths = {file_digest(take.path): take.path for take in find_takes([where])[0] if take.path.is_file()}
    except InputError:
        paths = {}
    if missing := [name for name, digest in lock.takes.items() if digest not in paths]:
        raise InputError(
            f"{where} does not hold {missing[0]} as it was; give the takes' folder with --recordings"
        )
    found = find_again(lock.extractors, rerun)
    analysis = Analysis(lock.tone, found.today[0], rerun.options, lock.offset_s, lock.voice_channel)
    outcomes, today = measure_takes(
        [Take(paths[digest], name, "") for name, digest in lock.takes.items()], analysis
    )

    extractor, by_name = analysis.extractor.name, {take.name: outcome for take, outcome in outcomes.items()}
    differences = []
    for row in stored.trials:
        outcome = by_name.get(row["take"])
        if isinstance(outcome, str):
            differences.append(Difference(extractor, row["take"], "status", "ok", outcome))
        elif outcome:
            for column, tolerance in _TOLERANCES.items():
                now = getattr(outcome.trial.reply, column).value
                if row[column] is not None and not abs(now - row[column]) <= tolerance:
                    differences.append(
                        Difference(extractor, row["take"], column, f"{row[column]:.3f}", f"{now:.3f}")
                    )
    return Verification(len(outcomes), differences, found.changes(today.extractors), found.left_out)
