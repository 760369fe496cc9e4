"""The report of a comparison: index.html, with its figures and movies."""

from pathlib import Path

from pitchgauge.report.page import render_page
from pitchgauge.report.study import Study
from pitchgauge.report.table import summary_table
from pitchgauge.results.folder import read_results
from pitchgauge.suite.reader import check_movie_axis


def write_report(folder: Path, *, movie: bool = True, movie_axis: str | None = None) -> Path:
    """Draw the report of a results folder into that folder, and give the path of its index.html."""
    study = Study(read_results(folder))
    check_movie_axis(study.suite, movie_axis or study.suite.movie_axis)
    return render_page("comparison.html", folder / "index.html", table=summary_table(study))
