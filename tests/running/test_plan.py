"""How a comparison is cut into jobs."""

import heapq
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.extractors.catalog import bundled_extractors
from pitchgauge.measurements.compare.jobs import plan
from pitchgauge.suite.suite import Suite

EVERY = list(bundled_extractors().values())


def suite_of(pitches):
    return Suite(name="planned", f0_hz=tuple(range(100, 100 + pitches)))


@given(
    st.integers(1, 120),
    st.lists(st.sampled_from(EVERY), min_size=1, max_size=4, unique_by=lambda each: each.name),
    st.none() | st.integers(1, 64),
)
def test_each_measurement_is_in_one_job(pitches, extractors, workers):
    jobs = plan(suite_of(pitches), extractors, workers)
    planned = Counter((job.extractor and job.extractor.name, n) for job in jobs for n in job.signals)
    names = [None, *(each.name for each in extractors)]
    assert planned == {(name, n): 1 for name in names for n in range(pitches)}


@pytest.mark.parametrize("workers", [2, 4, 16])
@pytest.mark.parametrize("extractors", [EVERY, [bundled_extractors()["ndf"]]], ids=["all", "the slowest"])
def test_the_workers_end_together(extractors, workers):
    busy_until_s = [0.0] * workers
    for job in plan(suite_of(112), extractors, workers):
        heapq.heapreplace(busy_until_s, busy_until_s[0] + job.cpu_s)
    assert max(busy_until_s) - min(busy_until_s) <= 120


def test_few_workers_start_a_slow_extractor_seldom():
    def starts(workers):
        jobs = plan(suite_of(112), EVERY, workers)
        return sum(job.extractor is bundled_extractors()["ndf"] for job in jobs)

    assert starts(2) <= starts(None) / 10
