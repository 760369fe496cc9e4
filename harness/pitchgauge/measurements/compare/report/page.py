"""The report of a comparison: index.html, with its figures and movies."""

from collections.abc import Sequence
from pathlib import Path

from pitchgauge.files.outputs import OutputFolder
from pitchgauge.measurement_kind import Redraw
from pitchgauge.measurements.compare.report import conditions, explorer, maps
from pitchgauge.measurements.compare.report.details import DETAILS, draw_details
from pitchgauge.measurements.compare.report.movie import MOVIES, movie_files, write_movies
from pitchgauge.measurements.compare.report.study import Study
from pitchgauge.measurements.compare.report.table import summary_table, tied_runs
from pitchgauge.measurements.compare.report.trends import draw_trends, trend_figures
from pitchgauge.measurements.compare.results.folder import COMMAND, TABLES, Results, read_results, table_path
from pitchgauge.measurements.compare.results.indices import SHOWN
from pitchgauge.measurements.compare.results.lock import LOCK
from pitchgauge.pages.page import render_page
from pitchgauge.pages.style import FIGURES, figure_files, figure_style, save_figure
from pitchgauge.pages.text import slug
from pitchgauge.results.destination import PAGE
from pitchgauge.suite import wording
from pitchgauge.suite.reader import check_movie_axis
from pitchgauge.suite.suite import PITCH_AXIS, Suite


def report_files(suite: Suite, extractors: Sequence[str], *, movie: bool) -> list[str]:
    """All that the report of these extractors may hold, so that it can be claimed before they run."""
    figures = ["map-variation", *trend_figures(suite)]
    figures += [f"{kind}-{slug(name)}" for kind in DETAILS for name in extractors]
    return [
        PAGE,
        *figure_files("map-bandwidth", png=True).values(),
        *(file for name in figures for file in figure_files(name).values()),
        *(movie_files(extractors) if movie else ()),
    ]


def redraw(folder: Path, request: Redraw) -> Path:
    results = read_results(folder)
    names = report_files(
        results.lock.suite, [each.name for each in results.lock.extractors], movie=request.movie
    )
    with OutputFolder(folder, names, command=COMMAND, overwrite=request.overwrite) as output:
        return draw_report(output, results, movie=request.movie, movie_axis=request.movie_axis)


def draw_report(
    output: OutputFolder, results: Results, *, movie: bool, movie_axis: str | None = None
) -> Path:
    """The movies run along `movie_axis`, by default the suite's. An earlier report's files go."""
    folder, study = output.path, Study(results)
    suite = study.suite
    axis = suite.movie_axis if movie_axis is None else movie_axis
    check_movie_axis(suite, axis)

    with figure_style():
        first_map = save_figure(maps.bandwidth_map(study), output, "map-bandwidth", png=True)
        second_map = save_figure(maps.variation_map(study), output, "map-variation")
        details = {each.name: draw_details(study, each, output) for each in study.extractors}
        trends = draw_trends(study, output)
        movies = write_movies(study, output, axis) if movie else None

    page = render_page(
        Path(__file__).with_name("templates") / "comparison.html",
        output,
        study=study,
        folder=folder,
        indices=SHOWN,
        pitch_range=[wording.value_text(PITCH_AXIS, suite.f0_hz[end], unit=False) for end in (0, -1)],
        first_condition=wording.describe(suite.conditions[0], conditions.notable_axes(suite)),
        conditions=[wording.describe(each, suite.varying_axes) for each in suite.conditions],
        table=summary_table(study),
        tied_runs=tied_runs(study),
        first_map=first_map,
        second_map=second_map,
        has_variation_over_pitch=maps.has_variation_over_pitch(study),
        details=details,
        facts={each.name: explorer.facts(each) for each in study.extractors},
        problems={each.name: explorer.problems(study, each) for each in study.extractors},
        explorer_data=explorer.explorer_data(study),
        trends=trends,
        movies=movies,
        data_files=[path.name for name in (*TABLES, LOCK) if (path := table_path(folder, name)).is_file()],
    )
    output.remove_stale(f"{FIGURES}/", f"{MOVIES}/")
    return page
