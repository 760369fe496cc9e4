import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.tracks.contract import ContractError, format_contract_csv, parse_contract_csv
from pitchgauge.tracks.track import Track


@given(st.dictionaries(st.floats(-1, 1e4), st.tuples(st.floats(0, 1e4), st.floats(0, 1))), st.booleans())
def test_a_track_survives_its_csv(frames, confident):
    columns = np.array([(time, *frames[time]) for time in sorted(frames)]).reshape(-1, 3).T[: 2 + confident]
    track = parse_contract_csv(format_contract_csv(Track(*columns)).encode())
    assert np.array_equal([track.time_s, track.f0_hz, track.confidence][: 2 + confident], columns)


def test_windows_and_r_may_write_it_their_way():
    track = parse_contract_csv(b'\xef\xbb\xbf"time_s","f0_hz"\r\n0,1e+02\r\n 0.01 , 0\r\n  \r\n')
    assert (track.time_s.tolist(), track.f0_hz.tolist()) == ([0, 0.01], [100, 0])


@pytest.mark.parametrize(
    ("content", "check", "message"),
    [
        (b"", "header", "empty"),
        (b"time,f0\n0,1\n", "header", "'time,f0'"),
        (b"time_s,f0_hz\n0,1\n0.1\n", "header", "line 3"),
        (b"time_s,f0_hz\n0,1\n0,1\n", "rising_times", "row 2"),
        (b"time_s,f0_hz\n0,nan\n", "unvoiced_mark", "write 0"),
        (b"time_s,f0_hz\n0,-1\n", "unvoiced_mark", "write 0"),
        (b"time_s,f0_hz\n0,--undefined--\n", "unvoiced_mark", "line 2"),
    ],
)
def test_a_breach_names_its_clause(content, check, message):
    with pytest.raises(ContractError, match=message) as caught:
        parse_contract_csv(content)
    assert caught.value.check == check
