"""The analysis against theory, and the choice of search ranges."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.extractors.catalog import bundled_extractors
from pitchgauge.measurements.vibrato.analysis import read_vibrato
from pitchgauge.measurements.vibrato.ranges import widened
from pitchgauge.measurements.vibrato.signal import Case
from pitchgauge.tracks.track import Track

CASES = st.builds(Case, f0_hz=st.floats(60, 1500), rate_hz=st.floats(2, 14), extent_cents=st.floats(2, 300))
USUAL = Case(f0_hz=240, rate_hz=6, extent_cents=50)


def track(case, change=lambda cents: cents, *, step_s=0.005, speed=1.0, late_s=0.0):
    time_s = np.arange(0, case.duration_s, step_s)
    cents = case.extent_cents * np.sin(2 * np.pi * speed * case.rate_hz * (time_s - late_s))
    return Track(time_s, case.f0_hz * np.exp2(change(cents) / 1200))


@given(CASES, st.floats(0.1, 1.2), st.floats(-0.03, 0.03), st.floats(-30, 30), st.floats(0.001, 0.02))
def test_gain_delay_and_offset_are_each_read_as_what_they_are(case, gain, late_s, offset, step_s):
    row = read_vibrato(track(case, lambda cents: gain * cents + offset, step_s=step_s, late_s=late_s), case)
    read = [
        row[name] for name in ("extent_ratio", "latency_ms", "bias_cents", "rate_error_hz", "residual_cents")
    ]
    assert read == pytest.approx([gain, 1000 * late_s, offset, 0, 0], abs=1e-3)
    # Straight lines between the frames are a triangular smoother.
    assert row["interpolated_extent_ratio"] == pytest.approx(
        gain * np.sinc(case.rate_hz * step_s) ** 2, abs=0.01
    )


def test_noise_and_distortion_remain_and_a_wrong_clock_shows_in_the_rate():
    noisy = track(USUAL, lambda cents: cents + np.random.default_rng(0).normal(0, 3, len(cents)))
    assert read_vibrato(noisy, USUAL)["residual_cents"] == pytest.approx(3, rel=0.1)
    square = read_vibrato(track(USUAL, lambda cents: 50 * np.sign(cents), step_s=0.0007), USUAL)
    assert square["extent_ratio"] == pytest.approx(4 / np.pi, abs=0.01)
    assert square["residual_cents"] == pytest.approx(50 * np.sqrt(1 - 8 / np.pi**2), abs=0.2)
    assert read_vibrato(track(USUAL, speed=1.01), USUAL)["rate_error_hz"] == pytest.approx(0.06, abs=0.001)


def test_a_few_octave_errors_are_counted_and_leave_the_extent_alone():
    jumpy = track(USUAL)
    jumpy.f0_hz[::25] /= 2
    row = read_vibrato(jumpy, USUAL)
    assert (row["extent_ratio"], row["gross_error_pct"]) == pytest.approx((1, 4), abs=0.01)
    assert read_vibrato(track(USUAL, np.zeros_like), USUAL)["extent_ratio"] == 0


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (track(USUAL, lambda cents: cents - 1200), "near 120"),
        (track(USUAL, lambda cents: cents - np.inf), "unvoiced"),
        (Track(np.empty(0), np.empty(0)), "empty"),
        (track(USUAL, step_s=0.08), "too few"),
    ],
)
def test_what_cannot_be_measured_gets_a_reason_and_no_extent(bad, reason):
    row = read_vibrato(bad, USUAL)
    assert (row["status"], "extent_ratio" in row) == ("unmeasurable", False)
    assert reason in row["message"]


@given(CASES, st.sampled_from(list(bundled_extractors().values())))
def test_a_range_is_widened_to_hold_the_vibrato_and_is_otherwise_left_alone(case, extractor):
    changes = widened(extractor, case, ())
    settings = extractor.settings | extractor.checked(changes)
    assert (
        settings.get("floor_hz", 0) < case.range_hz[0] < case.range_hz[1] < settings.get("ceiling_hz", np.inf)
    )
    assert not widened(extractor, USUAL, ())
    assert not widened(extractor, case, ("floor_hz", "ceiling_hz"))
