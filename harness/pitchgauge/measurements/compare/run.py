"""From a suite to a results folder with its report."""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from pitchgauge.dispatch.options import RunnerChoice, RunOptions
from pitchgauge.errors import InputError
from pitchgauge.extractors.catalog import bundled_extractors, select, split_specs, without_manifest
from pitchgauge.extractors.extractor import Extractor, as_text
from pitchgauge.extractors.manifest import Setting
from pitchgauge.measurements.compare.destination import claim_folder
from pitchgauge.measurements.compare.measuring import all_bounds, measure_suite
from pitchgauge.measurements.compare.report.page import draw_report
from pitchgauge.measurements.compare.results.folder import read_results, write_results
from pitchgauge.suite.reader import SuiteRequest, load_suite
from pitchgauge.suite.recipe import Method
from pitchgauge.suite.suite import refuse_too_many
from pitchgauge.terminal import say
from pitchgauge.tracks.options import TrackOptions


def compare(
    suite: str | Path = "quick",
    *,
    extractors: str | Sequence[str] | None = None,
    grid: Mapping[str, Sequence[Setting]] | None = None,
    images: Mapping[str, str] | None = None,
    commands: Mapping[str, str] | None = None,
    tracks: Mapping[str, str | Path] | None = None,
    track_options: TrackOptions | None = None,
    f0_hz: Sequence[float] | None = None,
    method: Method | None = None,
    seed: int | None = None,
    draws: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    movie: bool = True,
    movie_axis: str | None = None,
    runner: RunnerChoice = "auto",
    jobs: int | None = None,
    timeout: float | None = None,
    memory_gb: float | None = None,
    scheduler: str | None = None,
    resume: bool = False,
) -> Path:
    """Measure extractors on a suite, and return the results folder. The options are those of the command.

    With a `grid` of values for some settings, each extractor runs with every combination of them. An
    extractor that fails raises nothing: its rows in results.csv say what happened.
    """
    options = RunOptions(runner, jobs, timeout, memory_gb, scheduler=scheduler, resume=resume)
    request = load_suite(suite, f0_hz=f0_hz, method=method, seed=seed, draws=draws, movie_axis=movie_axis)
    chosen = _choose(request, extractors, without_manifest(images, commands, tracks), grid or {})
    output = claim_folder(out, request, chosen, movie=movie, overwrite=overwrite)
    measured = measure_suite(request.suite, request.files, chosen, options, track_options=track_options)
    lock = measured.lock.model_copy(update={"tuned_settings": list(grid or {})})
    with output:
        write_results(output, lock, measured.records, all_bounds(measured), request.files)
        say("Drawing the report")
        draw_report(output, read_results(output.path), movie=movie)
    return output.path


def _choose(
    request: SuiteRequest,
    extractors: str | Sequence[str] | None,
    others: list[Extractor],
    grid: Mapping[str, Sequence[Setting]],
) -> list[Extractor]:
    if extractors is not None:
        specs, folder = split_specs(extractors), Path()
    else:
        specs, folder = [] if others else request.extractors or list(bundled_extractors()), request.folder
    refuse_too_many(request.suite.signal_count * len(specs) * math.prod(map(len, grid.values())))
    if empty := [key for key, values in grid.items() if not values]:
        raise InputError(f"the grid has no value for {empty[0]}")
    axes = [[f":{key}={as_text(value)}" for value in values] for key, values in grid.items()]
    specs = ["".join(parts) for parts in itertools.product(specs, *axes)]
    return select(specs, others=others, preset=request.preset, settings=request.settings, folder=folder)
