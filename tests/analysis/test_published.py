import csv

import numpy as np
import pytest

from pitchgauge.capricep.indices import decibels
from pitchgauge.capricep.measurement import measure
from pitchgauge.capricep.modulation import draw_modulation, modulation_from_units
from pitchgauge.tracks.contract import parse_contract_csv
from support.extractors import DATA
from support.oracle import literal_curves
from support.tracks import measure_system, smoothed, track_of


@pytest.fixture(scope="module")
def authors_modulation():
    return modulation_from_units("published", np.load(DATA / "analysis/units.npz")["units"].astype(float))


def curves_db(response):
    return decibels(np.array([response.power, response.random, response.nonlinear]))


@pytest.mark.parametrize("name", ["praat", "opensmile_shs", "reaper", "harvest"])
def test_gives_the_figures_of_the_authors_program(authors_modulation, name):
    folder = DATA / "analysis"
    track = parse_contract_csv((folder / f"{name}.track.csv").read_bytes())
    measured = measure(track, authors_modulation, target_hz=240, depth_cents=20)

    [expected] = [
        row
        for row in csv.DictReader((folder / "expected.csv").read_text().splitlines())
        if row.pop("track") == name
    ]
    for index, value in expected.items():
        assert getattr(measured.indices, index) == pytest.approx(
            float(value), abs=0.05 if "hz" in index else 0.1
        )
    frequency_hz, *curves = np.loadtxt(folder / f"{name}.curves.csv", delimiter=",", skiprows=1, unpack=True)
    bins = np.count_nonzero(frequency_hz < measured.indices.bandwidth_hz)
    np.testing.assert_allclose(
        curves_db(measured.response)[:, 1 : bins + 1], np.array(curves)[:, :bins], atol=0.2
    )


@pytest.mark.parametrize("step", [6, 441])
def test_agrees_with_the_literal_method(step):
    modulation = draw_modulation("published", 0, 0)
    cents = 4 * np.round(smoothed(20 * modulation.samples, 0.03) / 4)
    track = track_of(cents + np.random.default_rng(step).normal(0, 2, len(cents)), step=step, late_s=0.004)
    track.f0_hz[::997] = 0
    frequency_hz, *literal = literal_curves(track, modulation.f0_hz(240, 20), modulation.units, 240)
    fast = measure(track, modulation, target_hz=240, depth_cents=20)
    bins = np.count_nonzero(frequency_hz < 40)
    np.testing.assert_allclose(
        curves_db(fast.response)[:, :bins], decibels(np.array(literal))[:, :bins], atol=0.2
    )


def test_reads_early_stamps_as_distortion_where_the_default_does_not():
    published, default = (
        measure_system(lambda cents: smoothed(cents, 0.04), method=method, late_s=-0.06).indices
        for method in ("published", "default")
    )
    assert published.total_distortion_db > -10
    assert default.total_distortion_db < -80
