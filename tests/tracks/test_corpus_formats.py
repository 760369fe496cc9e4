"""The formats of corpora and toolkits, and files that only look like tracks."""

import io
import json

import numpy as np
import pytest

from pitchgauge import InputError, TrackOptions, read_track

F0_HZ = np.array([0, 160, 200, 250, 0, 125])
TIME_S = np.arange(6) / 100
LAGS = "0\n125\n100\n80\n-95\n160\n"
SAM = "LHD : V1\nTYP : Voicing\nSAM : 100\nLBD :\n"
STEP = {"frame_step": 0.01}
TIER = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n0 1 3\n0.1 200\n0.5 240\n0.8 180\n'


def lines(*columns):
    return "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def ssff(machine, kind):
    header = f"SSFF -- (c) SHLRC\nMachine {machine}\nRecord_Freq 100.0\nStart_Time 0.0\nColumn F0 FLOAT 1\n"
    return f"{header}-----------------\n".encode() + F0_HZ.astype(kind).tobytes()


def jams():
    values = [{"frequency": hz or 99, "voiced": hz > 0} for hz in F0_HZ.tolist()]
    data = {"time": list(TIME_S), "value": values}
    return json.dumps({"annotations": [{"namespace": "pitch_contour", "data": data}]})


@pytest.fixture
def read_as(tmp_path):
    def read_as(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_track(tmp_path / name, TrackOptions(**options))

    return read_as


FILES = {
    "whole.pev": (SAM + LAGS + "ELF:\n", {}),
    "no end.pev": (SAM + LAGS, STEP),
    "renamed.txt": (SAM + LAGS, {}),
    "no header.pev": (LAGS, STEP),
    "midi.pv": (lines(np.where(F0_HZ, 69 + 12 * np.log2(F0_HZ.clip(1) / 440), 0)), STEP),
    "hertz.pv": (lines(F0_HZ), STEP),
    "hts.lf0": (np.where(F0_HZ, np.log(F0_HZ.clip(1)), -1e10).astype("<f4").tobytes(), STEP),
    "values.npy": (npy(F0_HZ), STEP),
    "rows.npy": (npy([TIME_S, F0_HZ]), {}),
    "emu.f0": (ssff("IBM-PC", "<f4"), {}),
    "sun.f0": (ssff("SPARC", ">f4"), {}),
    "a.jams": (jams(), {}),
    "kaldi.txt": ("take7  [\n" + lines([0.2, 0.9, 0.8, 0.9, 0.1, 0.7], F0_HZ).rstrip() + " ]\n", STEP),
    "flag first.txt": (lines((F0_HZ > 0) * 1, F0_HZ), STEP | {"f0_column": "2"}),
    "flag unasked.txt": (lines((F0_HZ > 0) * 1, F0_HZ + 111 * (F0_HZ == 0)), STEP),
    "numbered from 1.txt": (lines(range(1, 7), F0_HZ), STEP),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_track(read_as, name):
    content, options = FILES[name]
    track = read_as(name, content, **options)
    assert (track.time_s, track.f0_hz) == (pytest.approx(TIME_S), pytest.approx(F0_HZ, rel=1e-5))


def test_frame_numbers_that_start_late_give_the_times(read):
    text = lines(range(40, 46), F0_HZ)
    with pytest.raises(InputError, match="--frame-step"):
        read(text)
    track = read(text, **STEP)
    assert (track.time_s, track.f0_hz) == (pytest.approx(0.4 + TIME_S), pytest.approx(F0_HZ))


def test_a_cstr_contour_is_in_milliseconds_and_unvoiced_between_its_stretches(read_as):
    track = read_as("a.fx", "Title: a\n\f\n50 200\n55 201\n60 202\n=\n150 190\n155 191\n")
    voiced = track.f0_hz > 0
    assert track.time_s[voiced] == pytest.approx([0.05, 0.055, 0.06, 0.15, 0.155])
    assert np.interp([0.055, 0.07, 0.14], track.time_s, track.f0_hz) == pytest.approx([201, 0, 0])


def test_names_of_notes(read):
    track = read("0.00,A3,True,0.9\n0.02,C#4,True,0.9\n0.04,A4,False,0.1\n")
    assert track.f0_hz == pytest.approx([220, 277.18, 0], abs=0.01)


def test_voicesauce_repeats_the_frame_between_two_labels(read):
    rows = [("a", 10), ("a", 11), ("i", 11), ("i", 12)]
    text = "Filename\tLabel\tt_ms\tstrF0\tsF0\tpF0\t\n"
    text += "".join(f"x.mat\t{label}\t{ms}\t{140 + ms}\t99\t98\t\n" for label, ms in rows)
    with pytest.raises(InputError, match=r"strF0.*sF0.*pF0"):
        read(text)
    assert read(text, f0_column="strF0").f0_hz.tolist() == [150, 151, 152]


def test_a_stylised_tier_is_refused_or_interpolated(read):
    with pytest.raises(InputError, match=r"too sparse.*--interpolate"):
        read(TIER)
    track = read(TIER, interpolate=True)
    assert np.interp([0, 0.3, 0.7, 1], track.time_s, track.f0_hz) == pytest.approx([200, 220, 200, 180])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name;frameTime;F0_sma_amean;F0_sma_max\n'a';0;181;230\n", {"f0_column": "3"}, "-lldcsvoutput"),
        ("file,mean_f0,sd_f0\na.wav,181,23\n", STEP | {"f0_column": "2"}, "one row is not a track"),
        (",".join(map(str, range(200, 240))), STEP, "long row of 40 numbers"),
        ("0 14000 The kettle is on.\n", {}, "one row is not a track"),
        ("onset,offset,pitch\n0.1,0.4,220\n0.5,0.6,247\n0.7,1.3,262\n", {}, "such as notes"),
    ],
)
def test_what_is_no_track_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
