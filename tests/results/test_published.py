"""The comparisons under reports/ are whole, and can be reproduced."""

import re

import pytest

from pitchgauge.locations import IMAGES
from pitchgauge.measurements.compare.results.folder import read_results
from support.cli import succeed

STANDARD = IMAGES.parent / "reports" / "published-standard"
PAPER = STANDARD.with_name("published-paper")


@pytest.mark.parametrize(
    ("folder", "part"),
    [
        (STANDARD, ["--extractors", "ninjalx2,harvest,praat", "--f0", "160"]),
        (PAPER, ["--extractors", "praat,rapt"]),
    ],
    ids=["standard", "paper"],
)
def test_a_slice_verifies(engine, folder, part):
    assert "all within the tolerances" in succeed("verify", folder, *part).out


def test_the_standard_run_has_a_row_for_every_extractor_and_pitch():
    results = read_results(STANDARD)
    rows = results.measurements.groupby("extractor")["f0_hz"].nunique()
    assert rows.to_dict() == {each.name: 112 for each in results.lock.extractors}
    assert len(rows) == 29


def test_the_standard_run_holds_all_that_its_page_links_in_30_mb():
    page = (STANDARD / "index.html").read_text(encoding="utf-8")
    linked = set(re.findall(r'(?:href|src|poster)="(?!#|\w+:)([^"]+)"', page))
    files = [path for path in STANDARD.rglob("*") if path.is_file()]
    assert linked == {path.relative_to(STANDARD).as_posix() for path in files} - {"index.html"}
    assert sum(path.stat().st_size for path in files) <= 30e6
