import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchgauge.errors import InputError
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reader import read_track

PRAAT = 'File type = "ooTextFile"\nObject class = "{}"\n\n'
LONG_PITCH = (
    PRAAT.format("Pitch 1")
    + "xmin = 0\nxmax = 1\nnx = 3\ndx = 0.01\nx1 = 0.02\nceiling = 600\nmaxnCandidates = 2\nframes []: \n"
    + "".join(
        f" frames [{frame}]:\n  intensity = 0.5\n  nCandidates = 2\n  candidates []: \n"
        f"   candidates [1]:\n    frequency = {best}\n    strength = 0.9\n"
        "   candidates [2]:\n    frequency = 110\n    strength = 0.95\n"
        for frame, best in enumerate([220, 0, 600], start=1)
    )
)
PITCH_TIER = PRAAT.format("PitchTier") + "0\n0.065\n3\n0.01\n200\n0.02\n210\n0.05\n220\n"
REAPER = "EST_File Track\nDataType ascii\nNumFrames 2\nEST_Header_End\n0.000 0 -1.0\n0.005 1 220.0\n"
LAYER = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE sonic-visualiser>
<sv><data>
<model id="1" sampleRate="16000" type="sparse" dimensions="2" resolution="160" dataset="0" units="Hz"/>
<dataset id="0" dimensions="2">
<point frame="160" value="200" label=""/><point frame="320" value="210"/><point frame="800" value="220"/>
</dataset></data></sv>
"""


def htk(rows):
    values = np.array(rows, dtype=">f4")
    return struct.pack(">iihh", len(values), 100_000, 4 * values.shape[1], 9) + values.tobytes()


@pytest.mark.parametrize(
    ("content", "time_s", "f0_hz"),
    [
        (LONG_PITCH, [0.02, 0.03, 0.04], [220, 0, 0]),
        (PITCH_TIER, np.arange(7) / 100, [0, 200, 210, 0, 0, 220, 0]),
        (REAPER, [0, 0.005], [0, 220]),
        (LAYER, np.arange(1, 6) / 100, [200, 210, 0, 0, 220]),
        (htk([[220], [0], [230]]), [0, 0.01, 0.02], [220, 0, 230]),
    ],
    ids=["Pitch", "PitchTier", "REAPER", "svl", "HTK"],
)
def test_the_content_tells_the_format(read, content, time_s, f0_hz):
    track = read(content)
    assert track.time_s == pytest.approx(time_s)
    assert track.f0_hz.tolist() == f0_hz


def test_htk_with_several_values_needs_the_column(read):
    content = htk([[0.9, 220], [0.1, 0]])
    with pytest.raises(InputError, match=r"2 values.*--f0-column"):
        read(content)
    track = read(content, f0_column="2", first_time=0.025)
    assert track.time_s == pytest.approx([0.025, 0.035])
    assert track.f0_hz.tolist() == [220, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"ooBinaryFile\x07Pitch 1\x00\x00", "Save as text file"),
        (PRAAT.format("TextGrid"), "Praat 'TextGrid'"),
        (PITCH_TIER.removesuffix("220\n"), "line 11 .* ends here"),
        (PITCH_TIER + "0.06\n", "line 13 .* after the last frame"),
        (PITCH_TIER.replace("210", "21O"), "line 10 is '21O'"),
        (PITCH_TIER.replace("\n3\n", "\n9000000\n"), "limit is 5,000,000"),
        (REAPER.replace("NumFrames 2", "NumFrames 3"), "cut short"),
        (REAPER.replace("ascii", "binary2"), "REAPER with -a"),
        (htk([[220], [230]])[:-3], "damaged HTK"),
        (LAYER.replace("</dataset>", ""), "line 7 .* XML is broken"),
        (LAYER.replace('"Hz"', '"dB"'), "layer is in 'dB'"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@st.composite
def damaged_files(draw):
    texts = [
        LONG_PITCH,
        PITCH_TIER,
        REAPER,
        LAYER,
        "time,f0\n0,220\n0.01,0\n0.02,230\n",
        "0 0 99\n1 .01 99\n",
    ]
    content = draw(st.sampled_from([*map(str.encode, texts), htk([[220], [0]])]))
    pieces = st.sampled_from([b"\n", b",", b";", b" ", b'"', b"nan", b"inf", b"1e308", b"-", b"0", b"#", b""])
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(content)))
        content = content[:place] + draw(pieces) + content[place + draw(st.sampled_from([0, 1, 3, 999])) :]
    return content


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(
    st.binary() | st.text('0123.,; \t\n"-et', max_size=30) | damaged_files(),
    st.sampled_from([{}, {"frame_step": 0.01}, {"f0_column": "2"}, {"time_column": "1", "time_unit": "ms"}]),
)
def test_any_bytes_give_a_valid_track_or_an_input_error(read, content, options):
    try:
        track = read(content, **options)
    except InputError:
        return
    assert len(track.time_s) == len(track.f0_hz)
    assert np.all(np.diff(track.time_s) > 0)
    assert np.all(np.isfinite(track.f0_hz) & (track.f0_hz >= 0))


def test_the_real_pitch(reference):
    track = read_track(reference / "track-formats/praat_short.Pitch")
    assert track.time_s == pytest.approx(0.021 + 0.01 * np.arange(508))
    assert track.f0_hz[0] == 0
    assert 0 < track.f0_hz.max() < 600


@pytest.mark.parametrize("form", ["long", "short", "spreadsheet", "utf16"])
def test_the_real_pitch_tiers(reference, form):
    points = np.loadtxt(reference / "track-formats/praat_spreadsheet.PitchTier", skiprows=3)
    track = read_track(reference / f"track-formats/praat_{form}.PitchTier")
    assert np.array_equal(np.column_stack([track.time_s, track.f0_hz])[track.f0_hz > 0], points)
    assert np.diff(track.time_s) == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("file", "layout"),
    [
        ("track-formats/reaper_ascii.f0", {"skiprows": 7}),
        ("track-formats/mirex_ref.txt", {}),
        ("track-formats/mirex_est.txt", {}),
        ("recordings/vocadito_1_f0.csv", {"delimiter": ","}),
        ("tracks/NINJAL/speech.csv", {"delimiter": ",", "skiprows": 1}),
    ],
)
def test_the_real_tables(reference, file, layout):
    rows = np.loadtxt(reference / file, **layout)
    track = read_track(reference / file)
    assert np.array_equal(track.time_s, rows[:, 0])
    assert np.array_equal(track.f0_hz, np.maximum(rows[:, -1], 0))


def test_the_real_reference_with_no_time_column(reference):
    path = reference / "recordings/ref_F01_sa1.f0"
    with pytest.raises(InputError, match=r"no time column.*--frame-step.*--first-time.*--f0-column"):
        read_track(path)
    with pytest.raises(InputError, match=r"f0: 1, 3.*--f0-column"):
        read_track(path, TrackOptions(frame_step=0.01))
    track = read_track(path, TrackOptions(f0_column="1", frame_step=0.01, first_time=0.02))
    assert np.array_equal(track.f0_hz, np.loadtxt(path)[:, 0])
    assert track.time_s == pytest.approx(0.02 + 0.01 * np.arange(793))
