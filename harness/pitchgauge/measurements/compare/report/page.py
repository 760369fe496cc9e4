"""The report of a comparison: index.html, with its figures and movies."""

import re
from collections.abc import Iterable
from pathlib import Path

from pitchgauge.files.atomic import PARTIAL_PREFIX
from pitchgauge.measurements.compare.report import conditions, explorer, maps
from pitchgauge.measurements.compare.report.details import DETAILS, draw_details
from pitchgauge.measurements.compare.report.movie import MOVIES, write_movies
from pitchgauge.measurements.compare.report.study import Study
from pitchgauge.measurements.compare.report.table import summary_table, tied_runs
from pitchgauge.measurements.compare.report.trends import draw_trends
from pitchgauge.measurements.compare.results.folder import TABLES, read_results, table_path
from pitchgauge.measurements.compare.results.indices import SHOWN
from pitchgauge.measurements.compare.results.lock import LOCK
from pitchgauge.pages.page import render_page
from pitchgauge.pages.style import FIGURES, figure_style, save_figure
from pitchgauge.suite.reader import check_movie_axis
from pitchgauge.suite.suite import PITCH_AXIS

_OWN_FILE = re.compile(
    rf"{FIGURES}/(map-(bandwidth|variation)\.(svg|pdf|png)|(along|{'|'.join(DETAILS)})-[a-z0-9_-]+\.(svg|pdf))"
    rf"|{MOVIES}/(comparison-\d+\.(mp4|jpg)|extractor-[a-z0-9_-]+\.mp4)"
    rf"|\w+/{re.escape(PARTIAL_PREFIX)}.*"
)


def write_report(folder: str | Path, *, movie: bool = True, movie_axis: str | None = None) -> Path:
    """Draw the report of a results folder into that folder, and give the path of its index.html.

    The movies run along `movie_axis`, by default the suite's. Figures and movies of an earlier report go.
    """
    folder = Path(folder)
    study = Study(read_results(folder))
    suite = study.suite
    axis = suite.movie_axis if movie_axis is None else movie_axis
    check_movie_axis(suite, axis)

    with figure_style():
        first_map = save_figure(maps.bandwidth_map(study), folder, "map-bandwidth", png=True)
        second_map = save_figure(maps.variation_map(study), folder, "map-variation")
        details = {each.name: draw_details(study, each, folder) for each in study.extractors}
        trends = draw_trends(study, folder)
        movies = write_movies(study, folder, axis) if movie else None

    page = render_page(
        Path(__file__).with_name("templates") / "comparison.html",
        folder / "index.html",
        study=study,
        folder=folder,
        indices=SHOWN,
        pitch_range=[conditions.value_text(PITCH_AXIS, suite.f0_hz[end], unit=False) for end in (0, -1)],
        first_condition=conditions.describe(suite.conditions[0], conditions.notable_axes(suite)),
        conditions=[conditions.describe(each, suite.varying_axes) for each in suite.conditions],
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

    groups = [*details.values(), *(trend.figures for trend in trends)]
    figures = [first_map, second_map, *(figure for group in groups for figure in group.values())]
    current = [file for each in figures for file in each.files.values()]
    if movies:
        current += [each.file for each in (*movies.grids, *movies.own.values())]
        current += [each.poster for each in movies.grids]
    _remove_stale(folder, current)
    return page


def _remove_stale(folder: Path, current: Iterable[str]) -> None:
    """Only files with names such as a report gives; the user may keep others beside them."""
    present = {
        path.relative_to(folder).as_posix() for name in (FIGURES, MOVIES) for path in folder.glob(f"{name}/*")
    }
    for file in present.difference(current):
        if _OWN_FILE.fullmatch(file) and (folder / file).is_file():
            (folder / file).unlink(missing_ok=True)
