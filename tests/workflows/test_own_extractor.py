"""The walk-throughs of docs/your-extractor.md, and what `check` says of the usual slips."""

import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import pitchgauge
from pitchgauge.extractors.catalog import select_one
from pitchgauge.suite.materials import load_materials
from pitchgauge.tools import check_signals as probes
from pitchgauge.tools import conformance
from pitchgauge.tracks.track import Track
from support.cli import refused, rows, succeed

PERL = Path(__file__).parents[2] / "examples" / "perl-tracker"


def test_a_new_python_extractor_works_at_once(engine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    succeed("new", "test-new")
    assert "fail" not in succeed("check", "test-new").out
    succeed("compare", "--extractors", "test-new", "--f0", "120,240", "--no-movie")
    assert [row["status"] for row in rows(tmp_path / "reports/quick")] == ["ok", "ok"]
    assert "already exists" in refused("new", "test-new")
    assert "bundled" in refused("new", "praat")


def test_an_image_in_another_language_is_measured_saved_and_loaded(engine, tmp_path):
    succeed("images", "build", "--extractors", PERL)
    tag = select_one(str(PERL)).source.tag
    assert {verdict.result for verdict in pitchgauge.check(tag)} == {"pass"}
    succeed("compare", "--image", f"perl={tag}", "--f0", 240, "--no-movie", "--out", tmp_path)
    [row] = rows(tmp_path)
    assert (row["extractor"], row["status"]) == ("perl", "ok")

    succeed("images", "save", tmp_path, "-o", tmp_path / "images.tar")
    engine.api.remove_image(tag, force=True)
    assert "give its folder" in refused("verify", tmp_path)
    assert tag in succeed("images", "load", tmp_path / "images.tar").out
    assert "all within the tolerances" in succeed("verify", tmp_path).out
    assert "cannot load" in refused("images", "load", tmp_path / "results.csv")


@pytest.mark.parametrize(
    ("edit", "check", "advice"),
    [
        ('"time_s,f0_hz=>"t,f', "header", "must start with time_s,f0_hz"),
        ("%.6f=>%.1f", "rising_times", "more decimals"),
        ("return 0;=>return -1;", "unvoiced_mark", "write 0"),
        ("return 0;=>return 70;", "silence", "Write 0"),
        ("= $rate / $factor=>= 44100 / $factor", "rate_48k", "assume 44100 Hz"),
        ("my @low;=>my @low; die 'too short' if length $data < 9000;", "short_input", "too short"),
        (", f0_hz($centre)=>, f0_hz($centre) * (1 + rand() / 1000)", "repeatable", "Seed"),
        ("use strict;=>exit 3;", "runs", "status 3"),
    ],
)
def test_check_finds_a_slip_in_a_command(tmp_path, edit, check, advice):
    old, new = edit.split("=>")
    script = (PERL / "tracker.pl").read_text().replace("$low_rate / 100", "$low_rate / 25")
    assert old in script
    (tmp_path / "slip.pl").write_text(script.replace(old, new))
    verdicts = pitchgauge.check(f"perl {shlex.quote(str(tmp_path / 'slip.pl'))} {{wav}} {{csv}}")
    assert advice in {each.check: each.advice for each in verdicts if each.result == "fail"}[check]


@pytest.mark.parametrize(
    ("judge", "times", "values", "advice"),
    [
        (conformance.wrong_units, lambda t: 1000 * t, lambda f: f, "milliseconds"),
        (conformance.wrong_units, lambda t: t, lambda f: 69 + 12 * np.log2(f / 440), "MIDI"),
        (conformance.wrong_units, lambda t: t, lambda f: 0 * f, "only 0 of 400 frames"),
        (conformance.time_offset, lambda t: t - 0.02, lambda f: f, "20.0 ms early"),
        (conformance.time_offset, lambda t: t + 0.007, lambda f: f, "7.0 ms late"),
        (conformance.time_drift, lambda t: t * 441 / 440, lambda f: f, "drift by +2."),
    ],
)
def test_wrong_units_and_times_are_diagnosed(judge, times, values, advice):
    probe, time_s = probes.vibrato(4, 44100, load_materials()), np.arange(400) / 100
    f0_hz = probes.PROBE_HZ * np.exp2(probes.vibrato_cents(time_s) / 1200)
    assert judge(Track(time_s, f0_hz), probe) is None
    assert advice in judge(Track(times(time_s), values(f0_hz)), probe)


def test_extract_takes_the_audio_that_people_have(engine, tmp_path):
    samples = np.round(probes.vibrato(0.5, 22050, load_materials()).samples * 2**15).astype(np.int16)
    forms = {
        "plain.wav": (samples, "PCM_16"),
        "24 bits.WAV": (samples, "PCM_24"),
        "32.wav": (samples, "PCM_32"),
        "float.wav": (samples / 2**15, "FLOAT"),
        "voix d'été; $x.flac": (samples, "PCM_16"),
        "stereo.wav": (np.column_stack([samples, samples]), "PCM_16"),
    }
    tracks = set()
    for name, (content, subtype) in forms.items():
        soundfile.write(tmp_path / name, content, 22050, subtype)
        succeed("extract", "praat", tmp_path / name, "-o", tmp_path / "out.csv")
        tracks.add((tmp_path / "out.csv").read_text())
    assert len(tracks) == 1
    assert np.median(pitchgauge.read_track(tmp_path / "out.csv").f0_hz) == pytest.approx(220, rel=0.03)
    assert "as audio" in refused("extract", "praat", sys.executable)
    assert "No such file" in refused("extract", "praat", tmp_path / "absent.wav")
    assert "the input itself" in refused("extract", "praat", tmp_path / "32.wav", "-o", tmp_path / "32.wav")
