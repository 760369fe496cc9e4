import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.measurements.score.accuracy import bootstrap, scores, tally
from pitchgauge.measurements.score.unreferenced import (
    MODULATION_HZ,
    disagreements,
    modulation_power,
    on_grid,
    stretches,
)
from pitchgauge.tracks.track import Track


def track(f0_hz, step_s=0.01, first_s=0.0):
    return Track(first_s + step_s * np.arange(len(f0_hz)), np.array(f0_hz, float))


def values(*pairs):
    return {name: each.value for name, each in scores([tally(*pair) for pair in pairs]).items()}


@pytest.mark.parametrize("first_s", [0, 0.02])
@pytest.mark.parametrize("step_s", [0.01, 0.3])
def test_a_case_worked_out_on_paper(step_s, first_s):
    # A false alarm, a miss, an octave, and the fine errors +1, −1, 0, +4 and −4 %.
    reference = track([0, 0, 0, 100, 100, 100, 100, 100, 100, 100], step_s, first_s)
    measured = track([0, 0, 90, 0, 200, 101, 99, 100, 104, 96], step_s, first_s)
    assert values((reference, measured)) == pytest.approx(
        {
            "voicing_decision_error": 2 / 10,
            "gross_pitch_error": 1 / 6,
            "f0_frame_error": 3 / 10,
            "fine_pitch_error": np.sqrt((1 + 1 + 0 + 16 + 16) / 5) / 100,
            "voicing_recall": 6 / 7,
            "voicing_false_alarm": 1 / 3,
            "raw_pitch_accuracy": 3 / 7,
            "raw_chroma_accuracy": 4 / 7,
            "overall_accuracy": 5 / 10,
        }
    )


@pytest.mark.parametrize(("ratio", "gross"), [(1.19, 0), (0.81, 0), (1.21, 1), (0.79, 1)])
def test_an_error_is_gross_beyond_a_fifth(ratio, gross):
    found = scores([tally(track([100.0] * 20), track([100 * ratio] * 20))])
    assert found["gross_pitch_error"].value == gross


def test_files_pool_by_their_frames():
    right, wrong = (track([100] * 30), track([100] * 30)), (track([100] * 10), track([300] * 10))
    pooled = values(right, wrong)
    assert pooled["raw_pitch_accuracy"] == pytest.approx(0.75)
    assert np.isnan(pooled["voicing_false_alarm"])


def test_time_outside_a_track_is_unvoiced():
    assert values((track([100] * 100), track([100] * 50, first_s=0.25)))["voicing_recall"] == pytest.approx(
        0.5
    )
    assert values((track([100] * 100), track([])))["voicing_recall"] == 0


@given(st.lists(st.tuples(*[st.sampled_from([0, 100, 102, 110, 200])] * 2), max_size=150))
def test_blocks_add_up_to_what_mir_eval_gives_for_the_whole(frames):
    reference, measured = (track(each) for each in zip((0, 100), (100, 0), *frames, strict=True))
    ours = values((reference, measured))
    for title, value in mir_eval.melody.evaluate(
        reference.time_s, reference.f0_hz, measured.time_s, measured.f0_hz
    ).items():
        assert ours[title.lower().replace(" ", "_")] == pytest.approx(value)


@pytest.mark.parametrize(("first_s", "frames"), [(0, 1300), (130, 200)])
def test_a_long_recording_scores_as_mir_eval_scores_it_whole(first_s, frames):
    random = np.random.default_rng(0)
    reference = track(random.choice([0, 100, 104], 300), 1.0)
    measured = track([0, *random.choice([0, 100, 102, 200], frames), 0], 0.23, first_s)
    ours = values((reference, measured))
    whole = mir_eval.melody.evaluate(reference.time_s, reference.f0_hz, measured.time_s, measured.f0_hz)
    assert {title: ours[title.lower().replace(" ", "_")] for title in whole} == pytest.approx(dict(whole))


def test_the_bootstrap_interval_is_that_of_theory():
    # Each of 200 blocks is right or wrong as a whole, so the accuracy is binomial.
    right = np.repeat(np.arange(200) % 4 > 0, 50)
    pair = (track([100] * 10_000, first_s=0.005), track(np.where(right, 100, 150), first_s=0.005))
    _, low, high = scores([tally(*pair)])["raw_pitch_accuracy"]
    assert (low, high) == pytest.approx(
        0.75 + 1.96 * np.sqrt(0.75 * 0.25 / 200) * np.array([-1, 1]), abs=0.01
    )


def test_with_many_files_the_files_are_resampled():
    tallies = [tally(track([100] * 200), track([100 if number % 2 else 150] * 200)) for number in range(20)]
    _, low, high = scores(tallies)["raw_pitch_accuracy"]
    assert (low, high) == pytest.approx((0.28, 0.72), abs=0.05)


def test_a_paired_interval_is_that_of_the_differences_between_files():
    # Files differ far more than the two extractors do, so only pairing can show the difference.
    random = np.random.default_rng(0)
    right = random.integers(20, 80, 60)
    gain = random.integers(-2, 7, 60)
    first, second = (
        bootstrap([tally(track([100] * 100), track([100] * n + [150] * (100 - n))) for n in counts])
        for counts in (right + gain, right)
    )
    value, low, high = first.minus(second).estimates()["raw_pitch_accuracy"]
    half_width = 1.96 * gain.std() / np.sqrt(60)
    assert 100 * value == pytest.approx(gain.mean())
    assert (100 * low, 100 * high) == pytest.approx(
        (gain.mean() - half_width, gain.mean() + half_width), abs=0.1
    )
    assert first.estimates()["raw_pitch_accuracy"].low < second.estimates()["raw_pitch_accuracy"].value


def test_a_long_voiced_stretch_has_every_window_once():
    time_s = np.arange(15_001) / 100
    assert modulation_power(Track(time_s, 200 + np.sin(time_s)))[1] == (150 * 2000 - 1 - 512) // 256 + 1


def test_a_vibrato_has_its_rate_and_its_power():
    time_s = np.arange(4000) / 1000
    power, windows = modulation_power(
        Track(time_s, 200 * np.exp2(30 * np.sin(2 * np.pi * 20 * time_s) / 1200))
    )
    assert MODULATION_HZ[power.argmax()] == pytest.approx(20, abs=1)
    assert power.sum() / windows * MODULATION_HZ[0] == pytest.approx((30 * 2 * np.pi * 20) ** 2 / 2, rel=0.02)


def test_disagreements_are_found_where_they_are():
    grids = {
        "a": on_grid(track([100] * 10), 0.1),
        "b": on_grid(track([100] * 4 + [0] * 4 + [102] * 6 + [200] * 6, 0.005), 0.1),
    }
    [(_, _, voicing, pitch)] = disagreements(grids)
    assert (stretches(voicing).tolist(), stretches(pitch).tolist()) == ([[2, 4]], [[7, 10]])
