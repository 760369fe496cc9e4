"""From the options of `vibrato` to its results folder, and from that folder to a second run."""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from pitchgauge.dispatch.lock_entries import lock_entry
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.dispatch.rerun import Rerun, find_again
from pitchgauge.errors import InputError
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.extractors.from_suite import select_for_suite
from pitchgauge.files.validation import validated
from pitchgauge.measurements.vibrato import results
from pitchgauge.measurements.vibrato.jobs import measure_grid
from pitchgauge.measurements.vibrato.page import draw_page, page_files
from pitchgauge.measurements.vibrato.ranges import widened
from pitchgauge.measurements.vibrato.results import INDICES, Grid, Widening
from pitchgauge.results.destination import claim_results, extractor_lost
from pitchgauge.results.differences import Difference, Verification
from pitchgauge.results.inputs import copy_inputs, inputs_to_copy, stored_inputs
from pitchgauge.suite.reader import load_suite
from pitchgauge.suite.recipe import Condition
from pitchgauge.suite.suite import nearest_pitches, refuse_too_many

_F0_HZ = (85, 130, 220, 440, 660, 1050)  # from a bass's low notes to a soprano's high C
_RATES_HZ = (3, 6, 9, 12)
_EXTENTS_CENTS = (10, 50, 150)
_PLAIN_SUITE = "quick"


def vibrato(
    suite: str | None,
    options: RunOptions,
    *,
    extractors: str | None,
    others: Sequence[Extractor],
    f0_hz: Sequence[float] | None,
    rate_hz: Sequence[float] | None,
    extent_cents: Sequence[float] | None,
    seed: int | None,
    out: Path | None,
    overwrite: bool,
) -> Path:
    request = load_suite(suite or _PLAIN_SUITE, seed=seed)
    plain_depth = Condition().model_dump(include={"depth_cents"})
    conditions = dict.fromkeys(each.model_copy(update=plain_depth) for each in request.suite.conditions)
    axes = {
        "f0_hz": f0_hz or (request.suite.f0_hz if suite else _F0_HZ),
        "rate_hz": rate_hz or _RATES_HZ,
        "extent_cents": extent_cents or _EXTENTS_CENTS,
    }
    grid = validated(
        Grid,
        {name: sorted(set(values)) for name, values in axes.items()}
        | {"conditions": list(conditions), "seed": request.suite.seed},
    )
    chosen = select_for_suite(request, extractors, others, {})
    refuse_too_many(math.prod(grid.shape) * len(chosen))

    def loss(folder: Path) -> str | None:
        if not (folder / results.LOCK).is_file() or not (folder / results.LOCK).stat().st_size:
            return None
        lock = results.read_lock(folder)
        if not set(lock.grid.cases()) <= set(grid.cases()):
            return "results of other vibratos"
        return extractor_lost(lock.extractors, list(map(lock_entry, chosen)))

    names = [results.LOCK, results.ROWS, results.SUMMARY, *page_files([each.name for each in chosen])]
    output = claim_results(
        out, "vibrato", names, command=results.COMMAND, loss=loss, overwrite=overwrite,
        inputs=request.files.values(),
    )  # fmt: skip
    output.claim(inputs_to_copy(output.path, request.files))
    widenings = [
        widening
        for each in chosen
        for widening in _widenings(each, grid, request.settings.get(each.base_name, {}))
    ]
    measured = measure_grid(grid, request.files, chosen, widenings, options)
    with output:
        copy_inputs(output, request.files)
        results.write_results(output, measured)
        draw_page(output, results.read_results(output.path))
    return output.path


def _widenings(extractor: Extractor, grid: Grid, from_suite: Collection[str]) -> Iterator[Widening]:
    """What the user has set, in the suite or after the extractor's name, stays as it is."""
    chosen_by_user = {*from_suite, *(key for key in extractor.settings if f":{key}=" in extractor.name)}
    groups: dict[str, Widening] = {}
    for number, case in enumerate(grid.cases()):
        if settings := widened(extractor, case, chosen_by_user):
            empty = Widening(extractor=extractor.name, settings=settings, cases=[])
            groups.setdefault(repr(settings), empty).cases.append(number)
    yield from groups.values()


def verify(folder: Path, rerun: Rerun) -> Verification:
    if rerun.recordings:
        raise InputError(f"{folder} was measured on test signals, so --recordings does not apply to it")
    stored = results.read_results(folder)
    lock = stored.lock
    f0_hz = nearest_pitches(lock.grid.f0_hz, rerun.f0_hz)
    found = find_again(lock.extractors, rerun)
    files = stored_inputs(folder, lock.grid.conditions, lock.files)
    again = measure_grid(lock.grid, files, found.today, lock.widenings, rerun.options, f0_hz=f0_hz)

    before = {(row["extractor"], row["case"]): row for row in stored.rows.to_dict("records")}
    differences = []
    for new in again.rows.to_dict("records"):
        name, old = new["extractor"], before[new["extractor"], new["case"]]
        where = f"{new['f0_hz']:g} Hz, ±{new['extent_cents']:g} cents at {new['rate_hz']:g} Hz"
        if old["status"] != new["status"]:
            now = f"{new['status']} {new['message']}".strip()
            differences.append(Difference(name, where, "status", old["status"], now))
            continue
        differences += [
            Difference(name, where, index.column, old[index.column], new[index.column])
            for index in INDICES
            if not np.isclose(old[index.column], new[index.column], 0, index.tolerance, equal_nan=True)
        ]
    return Verification(len(again.rows), differences, found.changes(again.lock.extractors), found.left_out)
