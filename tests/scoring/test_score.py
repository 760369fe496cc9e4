import shutil

import pytest

from pitchgauge.errors import InputError
from pitchgauge.recordings.pairing import pair_by_list, pair_by_name
from support.cli import refused, rows, run, succeed
from support.corpus import glide

NO_TIME_COLUMN = ["--f0-column", 1, "--frame-step", 0.01, "--first-time", 0.02]


def test_real_recordings_and_an_unreadable_one(engine, reference, browser, tmp_path):
    folder = shutil.copytree(reference / "recordings", tmp_path / "voices", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    (folder / "=<b>broken.wav").write_text("not audio")
    both = ["--extractors", "praat,reaper"]
    succeed("compare", *both, "--f0", 240, "--no-movie", "--out", tmp_path / "compared")
    ran = run(
        "score",
        folder,
        *both,
        *NO_TIME_COLUMN,
        "--comparison",
        tmp_path / "compared",
        "--out",
        tmp_path / "out",
    )
    assert ran.status == 1

    broken, speech, singing = rows(tmp_path / "out", "scores.csv")[:3]
    assert [row["status"] for row in (broken, speech, singing)] == ["failed", "ok", "ok"]
    assert (broken["file"], singing["extractor"], singing["file"]) == (
        "'=<b>broken.wav",
        "praat",
        "vocadito_1.wav",
    )
    assert broken["message"].startswith("cannot read =<b>broken.wav as audio")
    low, value, high = (float(singing[f"raw_pitch_accuracy{end}"]) for end in ("_low", "", "_high"))
    assert 0.9 < low < value < high <= 1

    page = browser.new_page()
    page.goto((tmp_path / "out/index.html").as_uri())
    assert page.locator("#overall tbody tr").count() == 2
    assert "=<b>broken.wav" in page.inner_text("main")
    assert page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth > 0)") == [True] * 2
    page.close()


def test_noise_lowers_the_score_and_a_reference_is_optional(tmp_path):
    glide(tmp_path / "voices/a.wav", 150)
    score = ["score", tmp_path / "voices", "--extractors", "praat,praat:floor_hz=165"]
    succeed(*score, "--out", tmp_path / "a")
    noisy = [*score, "--noise", "white", "--noise-snr-db", -10]
    assert "other noise" in refused(*noisy, "--out", tmp_path / "a")
    succeed(*noisy, "--out", tmp_path / "b")
    clean, loud = (float(rows(tmp_path / out, "summary.csv")[0]["raw_pitch_accuracy"]) for out in "ab")
    assert loud < clean - 0.2

    (tmp_path / "voices/a.csv").unlink()
    succeed(*score, "--out", tmp_path / "c")
    assert {row["status"] for row in rows(tmp_path / "c", "scores.csv")} == {"unscored"}
    assert rows(tmp_path / "c", "disagreements.csv")
    assert len({row["extractor"] for row in rows(tmp_path / "c", "modulation_spectra.csv")}) == 2
    assert "go together" in refused(*score, "--noise", "pink")


def test_pairing_by_name(tmp_path):
    expected = {
        "a_1.wav": ["a_1_f0.csv"],
        "a_10.WAV": [],
        "b.flac": ["b.PitchTier", "b.txt"],
        "MIC/F1/mic_s1.wav": ["REF/F1/ref_s1.f0"],
        "MIC/F2/mic_s1.wav": ["REF/F2/ref_s1.f0"],
    }
    for name in [*expected, *(track for tracks in expected.values() for track in tracks), "._a_1.wav"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    found = {
        each.name: [path.relative_to(tmp_path).as_posix() for path in each.references]
        for each in pair_by_name(tmp_path)
    }
    assert found == expected


@pytest.mark.parametrize(
    "content",
    [
        "é 1.wav,refs/x.txt\nb.wav\n".encode(),
        'Audio;Reference\r\n\r\n"é 1.wav"; refs\\x.txt\r\nb.wav;\r\n'.encode("utf-8-sig"),
        "reference\taudio\nrefs/x.txt\té 1.wav\n\tb.wav\n".encode("utf-16"),
    ],
)
def test_pairing_by_a_list_however_it_was_saved(tmp_path, content):
    (tmp_path / "list.csv").write_bytes(content)
    found = [(each.name, each.references) for each in pair_by_list(tmp_path, tmp_path / "list.csv")]
    assert found == [("é 1.wav", (tmp_path / "refs/x.txt",)), ("b.wav", ())]


@pytest.mark.parametrize(
    "text", ["a.wav,a.txt,checked\nb.wav,c.wav\n", "audio,reference\na.wva,a.txt\nb.wav\n"]
)
def test_a_bad_list_names_its_line(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(InputError, match="line 2"):
        pair_by_list(tmp_path, tmp_path / "list.csv")
