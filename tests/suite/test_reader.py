import itertools

import numpy as np
import pytest
import soundfile
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from pitchgauge.errors import InputError
from pitchgauge.extractors.catalog import bundled_extractors, select, split_specs
from pitchgauge.suite.reader import bundled_suites, load_suite

TEXT = '# für Müller\nf0_hz = [240, 120]\ndraws = 2\n\n[conditions]\nvowel = ["a", "i"]\n'


def load(folder, content):
    (folder / "mine.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_suite(folder / "mine.toml")


@pytest.mark.parametrize("name", bundled_suites())
def test_every_bundled_suite_resolves(name):
    request = load_suite(name)
    chosen = select(
        request.extractors or bundled_extractors(), preset=request.preset, settings=request.settings
    )
    assert len(chosen) == (16 if name == "quick" else len(bundled_extractors()))


def test_the_pitches_of_the_papers():
    standard, paper, wide = (load_suite(name).suite for name in ("standard", "paper", "wide"))
    assert (len(standard.f0_hz), standard.f0_hz[0], standard.f0_hz[48]) == (112, 80, 160)
    assert (paper.f0_hz, paper.method) == (standard.f0_hz, "published")
    assert 790 < wide.f0_hz[-1] <= 800
    assert 240 in load_suite("quick").suite.f0_hz


def test_the_wide_suite_raises_every_ceiling():
    for extractor in select(bundled_extractors(), preset="wide"):
        assert extractor.settings.get("ceiling_hz", 800) >= 800, extractor.name


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_however_it_was_saved(tmp_path, encoding, newline):
    assert load(tmp_path, TEXT.replace("\n", newline).encode(encoding)) == load(tmp_path, TEXT)


def test_pasted_spaces_and_capitals_change_nothing(tmp_path):
    assert load(tmp_path, TEXT.replace(" ", "\xa0").replace('"i"', '"I"')) == load(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f0hz = [100]", "unknown key 'f0hz'. Did you mean 'f0_hz'"),
        ("draws = 2", "f0_hz is missing"),
        ("f0_hz = []", "f0_hz = .*at least 1"),
        ("f0_hz = [100, 5]", "f0_hz = 5: .*greater than or equal to 30"),
        ("f0_hz = nan", "finite"),
        ("f0_hz = {lowest=400, highest=80, steps_per_octave=2}", "lowest .* is above highest"),
        ("f0_hz = {lowest=80, higest=400, steps_per_octave=2}", "Did you mean 'highest'"),
        ("f0_hz = 100\ndraws = true", "draws = True"),
        ("f0_hz = 100\nmethod = 'publshed'", "Did you mean 'published'"),
        ("f0_hz = 100\nmovie_axis = 'vowel'", "must vary"),
        ("f0_hz = 100\ndraws = 1000000000000", "the limit is 100,000"),
        ("f0_hz = 100\n[conditions]\ndepth = [5]", "Did you mean 'depth_cents'"),
        ("f0_hz = 100\n[conditions]\ndepth_cents = [500]", "less than or equal to 100"),
        ("f0_hz = 100\n[conditions]\nnoise = 'pink'", "noise needs a level"),
        ("f0_hz = 100\n[conditions]\nnoise_snr_db = 20", "needs a noise"),
        ("f0_hz = 100\n[conditions]\nnoise = 'pnik'\nnoise_snr_db = 20", "Did you mean 'pink'"),
        ("f0_hz = 100\n[conditions]\nreverb = 'gone.wav'", "no audio file"),
        ("f0_hz = 100\nmethod = “default”", "line 2.*quotes must be straight"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_files_are_found_beside_the_suite_and_named_without_their_folder(tmp_path):
    (tmp_path / "sounds").mkdir()
    soundfile.write(tmp_path / "sounds/café.wav", np.ones(10) / 2, 16000)
    request = load(
        tmp_path, 'f0_hz = 100\n[conditions]\nnoise = ["none", "sounds/café.wav"]\nnoise_snr_db = [10, 20]'
    )
    levels = [(each.noise, each.noise_snr_db) for each in request.suite.conditions]
    assert levels == [("none", None), ("café.wav", 10), ("café.wav", 20)]
    assert request.files == {"café.wav": tmp_path / "sounds/café.wav"}


@given(
    f0_hz=st.lists(st.floats(30, 2000), min_size=1, max_size=4),
    depths=st.lists(st.integers(1, 100), min_size=1, max_size=3),
    vowels=st.lists(st.sampled_from("aiueo"), min_size=1, max_size=3),
    draws=st.integers(1, 3),
)
def test_every_combination_is_measured_once(tmp_path_factory, f0_hz, depths, vowels, draws):
    content = {"f0_hz": f0_hz, "draws": draws, "conditions": {"depth_cents": depths, "vowel": vowels}}
    suite = load(tmp_path_factory.mktemp("suite"), tomli_w.dumps(content)).suite
    measured = [
        (each.f0_hz, each.condition.depth_cents, each.condition.vowel, each.draw) for each in suite.recipes()
    ]
    assert sorted(measured) == sorted(set(itertools.product(f0_hz, depths, vowels, range(draws))))


VALUES = st.recursive(
    st.integers(-5, 10**12) | st.floats() | st.text(max_size=5) | st.booleans(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["vowel", "reverb", "noise", "lowest"]), inner)
    ),
)
KEYS = st.sampled_from(["f0_hz", "draws", "seed", "method", "conditions", "settings", "extractors", "x"])


@given(
    st.binary(max_size=40)
    | st.dictionaries(KEYS, VALUES, max_size=2).map(lambda keys: tomli_w.dumps({"f0_hz": 99} | keys))
)
def test_any_file_gives_a_suite_or_a_message(tmp_path_factory, content):
    try:
        outcome = load(tmp_path_factory.mktemp("suite"), content).suite.name
    except InputError as error:
        outcome = str(error)
    assert "mine" in outcome or "limit" in outcome


def test_settings_of_the_spec_beat_the_suites_which_beat_the_preset():
    specs = split_specs("praat, praat:floor_hz=50,time_step=0.002")
    plain, tuned = select(specs, preset="wide", settings={"praat": {"floor_hz": 60}})
    assert (plain.name, plain.settings["floor_hz"], plain.settings["ceiling_hz"]) == ("praat", 60, 900)
    assert (tuned.name, tuned.settings["floor_hz"]) == ("praat:floor_hz=50:time_step=0.002", 50)


@pytest.mark.parametrize(
    ("specs", "options", "message"),
    [
        ("prat", {}, "Did you mean 'praat'"),
        ("praat:timestep=1", {}, "Did you mean 'time_step'"),
        ("praat:time_step=fast", {}, "takes a number, not 'fast'"),
        ("praat:very_accurate=1", {}, "takes true or false"),
        ("praat,praat", {}, "two of the extractors"),
        ("./nowhere", {}, "has no manifest.toml"),
        ("", {}, "no extractor"),
        ("praat", {"preset": "wid"}, "Did you mean 'wide'"),
        ("praat", {"settings": {"harvset": {}}}, "Did you mean 'harvest'"),
    ],
)
def test_a_mistaken_extractor_is_named(specs, options, message):
    with pytest.raises(InputError, match=message):
        select(split_specs(specs), **options)
