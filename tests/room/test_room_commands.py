"""`room signal` and `room analyze`, from files to files."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy.signal import lfilter
from typer.testing import CliRunner

from pitchgauge.cli import app
from pitchgauge.errors import InputError
from pitchgauge.measurements.room.run import analyze_room, write_room_signal
from pitchgauge.signal.vowel import synthesize
from pitchgauge.suite.materials import load_materials
from pitchgauge.suite.reader import load_suite

ECHO_S, ECHO_GAIN = 0.01, 0.4


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout.strip()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The default signal, recorded with an echo in the second of two channels, and analysed."""
    folder = tmp_path_factory.mktemp("lab")
    played, rate = soundfile.read(run("room", "signal", "-o", folder / "signal.wav"))
    heard = 0.5 * (np.pad(played, (rate, 480)) + ECHO_GAIN * np.pad(played, (rate + 480, 0)))
    hiss = 1e-5 * np.random.default_rng(0).standard_normal((len(heard), 2))
    soundfile.write(folder / "<b>take.flac", hiss + np.outer(heard, [0, 1]), rate, "PCM_24")
    page = run("room", "analyze", folder / "<b>take.flac", "--out", folder / "out")
    assert page == str(folder / "out" / "index.html")
    return folder


def test_the_signal_and_its_recipe(lab):
    info = soundfile.info(lab / "signal.wav")
    assert (info.subtype, info.samplerate, info.channels, info.duration) == ("PCM_24", 48000, 1, 18)
    assert json.loads((lab / "signal.json").read_text()) == {"format_version": 1, "rate": 48000}


def test_the_page_and_its_files(lab):
    page = (lab / "out" / "index.html").read_text()
    links = re.findall(r'(?:href|src)="(?!data:)([^"]+)"', page)
    assert {"impulse_response.wav", "curves.csv", "figures/room-curves.svg"} <= set(links)
    assert all((lab / "out" / link).is_file() for link in links)
    assert "&lt;b&gt;take" in page
    assert "<b>take" not in page
    summary = pd.read_csv(lab / "out" / "summary.csv").iloc[0]
    assert (summary.channel, summary.start_s) == (2, pytest.approx(1, abs=1e-3))


def test_the_files_hold_the_known_response(lab):
    def true_db(frequency_hz):
        return 20 * np.log10(0.5 * np.abs(1 + ECHO_GAIN * np.exp(-2j * np.pi * frequency_hz * ECHO_S)))

    raw = pd.read_csv(lab / "out" / "linear_raw.csv")
    assert np.abs(raw.linear_db - true_db(raw.frequency_hz)).max() < 0.1
    response, rate = soundfile.read(lab / "out" / "impulse_response.wav")
    gain_db = 20 * np.log10(np.abs(np.fft.rfft(response, 2 * rate)[40:40000]))
    assert np.abs(gain_db - true_db(np.arange(40, 40000) / 2)).max() < 0.1


def test_the_pages_suite_takes_the_response_as_its_reverberation(lab):
    page = (lab / "out" / "index.html").read_text()
    (lab / "out" / "my-room.toml").write_text(re.search(r"<pre>(.*)</pre>", page, re.DOTALL)[1])
    request = load_suite(lab / "out" / "my-room.toml", f0_hz=[120])
    dry, wet = (synthesize(recipe, load_materials(request.files)) for recipe in request.suite.recipes())
    expected = lfilter(np.r_[1, np.zeros(round(ECHO_S * dry.rate) - 1), ECHO_GAIN], 1, dry.samples)
    assert np.corrcoef(wet.samples, expected)[0, 1] > 0.999 > np.corrcoef(dry.samples, expected)[0, 1]


def test_results_are_kept_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wav = write_room_signal("other.wav", rate=16000)
    earlier = tmp_path / "reports" / "room" / "index.html"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("earlier")
    with pytest.raises(InputError, match="--overwrite"):
        analyze_room(wav, earlier.parent, signal=wav)
    assert analyze_room(wav, signal="other.json").parent.name == "room-2"
    assert earlier.read_text() == "earlier"
    analyze_room(wav, earlier.parent, signal=wav, overwrite=True)
    assert "Recording chain" in earlier.read_text()
    with pytest.raises(InputError, match="the input itself"):
        analyze_room(earlier.with_name("impulse_response.wav"), earlier.parent, overwrite=True)


def test_bad_requests_name_their_cause(lab, tmp_path):
    (tmp_path / "later.json").write_text('{"format_version": 2}')
    for request, reason in (
        ({"channel": 3}, "no channel 3"),
        ({"channel": 1}, "not found"),
        ({"signal": tmp_path / "lost.wav"}, "no recipe lost.json"),
        ({"signal": tmp_path / "later.json"}, "newer"),
    ):
        with pytest.raises(InputError, match=reason):
            analyze_room(lab / "<b>take.flac", tmp_path / "out", **request)
    assert not (tmp_path / "out").exists()
    with pytest.raises(InputError, match="rate = 100"):
        write_room_signal(tmp_path / "signal.wav", rate=100)
    with pytest.raises(InputError, match="must end in"):
        write_room_signal(tmp_path / "signal.json")
