from pathlib import PurePosixPath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchgauge.results.track_files import csv_parts, track_names
from pitchgauge.tracks.contract import format_contract_csv
from pitchgauge.tracks.track import Track

NAMES = st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "x/", "X/", "../", "_/"]),
    st.sampled_from(["a", "A", "a.wav", "a.wav_", "b"]),
    st.sampled_from([".wav", ".WAV", ".flac"]),
)


@settings(max_examples=200)
@given(st.lists(NAMES, unique=True))
def test_no_two_recordings_share_a_track_and_none_leaves_the_folder(recordings):
    names = track_names(recordings, ".csv")
    assert len({name.casefold() for name in names.values()}) == len(recordings)
    assert not any(".." in PurePosixPath(name).parts for name in names.values())
    assert names == track_names(reversed(recordings), ".csv")


@pytest.mark.parametrize("frames", [0, 1, 50_000, 50_001])
def test_a_track_written_in_parts_is_the_whole(frames):
    track = Track(np.arange(frames) / 100, np.arange(frames) % 300.0, np.ones(frames))
    assert "".join(csv_parts(track)) == format_contract_csv(track)
