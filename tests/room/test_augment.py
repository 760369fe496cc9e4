"""All-pass copies, and the figures that Kawahara and Yatabe (2021, section 2.3) give for their filters."""

import itertools

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft
from scipy.stats import wasserstein_distance
from typer.testing import CliRunner

from pitchgauge.arrays import Audio
from pitchgauge.capricep.units import unit_capricep
from pitchgauge.cli import app
from pitchgauge.errors import InputError
from pitchgauge.signal.degrade import allpass
from pitchgauge.streams import Stream, random_stream
from pitchgauge.tools.augment import augment
from support.cli import run, succeed
from support.corpus import glide
from support.speaker import Speaker, bare, made

RATE = 44100
SPACING_HZ = 40
ONE_COPY = {"copies": 1, "duration_ms": 5, "seed": 0}


def units(count, duration_s):
    random = np.random.default_rng(0)
    return np.array(
        [unit_capricep(random, duration_s=duration_s, rate=RATE, remove_spike=False) for _ in range(count)]
    )


def test_the_energy_envelope_is_near_the_papers_rectangle():
    energy = np.mean(units(200, 1.736 / SPACING_HZ) ** 2, axis=0)
    time = (np.arange(len(energy)) - len(energy) // 2) / RATE * SPACING_HZ
    widths = np.arange(1.4, 2.1, 0.01)
    distances = [wasserstein_distance(time, np.linspace(-w / 2, w / 2, 500), energy) for w in widths]
    best, inside = widths[np.argmin(distances)], energy[np.abs(time) < 1.736 / 2].sum()
    print(f"nearest rectangle {best:.2f} / Fd; {inside:.1%} of the energy within the paper's")
    assert best == pytest.approx(1.736, rel=0.05)
    assert inside > 0.85


def median_peak_correlation(duration_s):
    spectra = fft.rfft(units(30, duration_s))
    pairs = itertools.combinations(spectra, 2)
    median = np.median([np.abs(fft.irfft(first * second.conj())).max() for first, second in pairs])
    print(f"median peak cross-correlation {median:.4f} at {1000 * duration_s:.1f} ms")
    return median


def test_units_of_25_ms_are_as_unlike_as_the_papers_and_longer_ones_more_so():
    median = median_peak_correlation(0.025)
    assert median == pytest.approx(0.0905, abs=0.01)
    assert median_peak_correlation(1.736 / SPACING_HZ) < median


@settings(max_examples=10)
@given(
    rate=st.sampled_from([8000, 16000, 44100, 96000]),
    channels=st.integers(1, 3),
    duration_ms=st.floats(2, 30),
    seed=st.integers(0, 2**32 - 1),
)
def test_a_copy_differs_in_waveform_alone(tmp_path_factory, rate, channels, duration_ms, seed):
    folder = tmp_path_factory.mktemp("copies")
    burst = np.pad(0.05 * np.random.default_rng(seed).standard_normal(rate // 4), rate // 4)
    sound = np.outer(burst, [1, -0.5, 0.25][:channels])
    soundfile.write(folder / "in.wav", sound, rate, "DOUBLE")
    (path,) = augment(folder / "in.wav", folder, copies=1, duration_ms=duration_ms, seed=seed)
    copy, copy_rate = soundfile.read(path, always_2d=True)
    assert (copy.shape, copy_rate) == (sound.shape, rate)
    np.testing.assert_allclose(np.abs(fft.rfft(copy.T)), np.abs(fft.rfft(sound.T)), atol=1e-4)
    np.testing.assert_allclose(copy, np.outer(copy[:, 0], [1, -0.5, 0.25][:channels]), atol=1e-7)
    assert np.corrcoef(copy[:, 0], burst)[0, 1] < 0.9
    centres_ms = [np.average(np.arange(len(x)), weights=x**2) / rate * 1000 for x in (burst, copy[:, 0])]
    assert centres_ms[1] == pytest.approx(centres_ms[0], abs=duration_ms / 2)


def test_the_command_repeats_itself_and_warns_of_high_peaks(tmp_path):
    soundfile.write(tmp_path / "square.wav", 0.99 * np.sign(np.sin(np.arange(4000) / 20)), 16000)

    def contents(*more):
        arguments = ["augment", str(tmp_path / "square.wav"), "--out", str(tmp_path), "--copies", "2", *more]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert "above full scale" in result.stderr
        return [(tmp_path / line).read_bytes() for line in result.stdout.splitlines()]

    first = contents()
    assert np.abs(soundfile.read(tmp_path / "square-allpass-1.wav")[0]).max() > 1
    assert contents() == first
    (tmp_path / "square-allpass-2.wav").write_bytes(first[1][:-4])
    with pytest.raises(InputError, match="--overwrite"):
        contents()
    assert contents("--overwrite") == first
    assert len({*first, *contents("--overwrite", "--seed", "1")}) == 4


def test_a_folder_gives_the_copies_of_its_files_and_never_copies_of_copies(tmp_path):
    for name, f0_hz in (("a.wav", 100), ("a.flac", 150), ("ben/b.aiff", 200)):
        glide(tmp_path / name, f0_hz, duration_s=0.5)
    (tmp_path / "broken.wav").write_text("not audio")
    for _ in range(2):
        ran = run("augment", tmp_path, "--copies", 1, "--out", tmp_path / "out")
        assert (ran.status, "broken.wav" in ran.err, "a.csv" in ran.err) == (1, True, True)
        copies = {path.relative_to(tmp_path / "out").as_posix() for path in tmp_path.rglob("*allpass*")}
        assert copies == {"a.wav-allpass-1.wav", "a.flac-allpass-1.wav", "ben/b-allpass-1.wav"}
    [alone] = augment(tmp_path / "ben/b.aiff", tmp_path / "alone", **ONE_COPY)
    assert alone.read_bytes() == (tmp_path / "out/ben/b-allpass-1.wav").read_bytes()


def test_a_long_recording_has_no_seams(tmp_path):
    samples = 0.1 * np.random.default_rng(0).standard_normal(2_500_000)
    soundfile.write(tmp_path / "long.wav", samples, 16000, "DOUBLE")
    [path] = augment(tmp_path / "long.wav", tmp_path, copies=1, duration_ms=100, seed=0)
    whole = allpass(Audio(samples, 16000), 0.1, random_stream(Stream.AUGMENTATION, 0, 0))
    np.testing.assert_allclose(soundfile.read(path)[0], whole.samples, atol=1e-7)


def test_a_corpus_is_copied_in_its_layout_and_an_egg_is_not_filtered(tmp_path):
    speaker = Speaker(rate=20000)
    made(tmp_path / "in/f1nw0000.pes").write_bytes(bare(speaker.voice, "<i2"))
    speaker.write(tmp_path / "in/lab.wav", speaker.voice, speaker.egg)
    assert "unfiltered" in succeed("augment", tmp_path / "in", "--copies", 1, "--out", tmp_path / "out").err
    keele, lab = (soundfile.read(tmp_path / f"out/{name}-allpass-1.wav")[0] for name in ("f1nw0000", "lab"))
    np.testing.assert_allclose(lab, np.column_stack([keele, speaker.egg]), atol=2e-4)


def test_the_input_is_never_replaced(tmp_path):
    soundfile.write(tmp_path / "in-allpass-1.wav", [0.5], RATE)
    (tmp_path / "in.wav").symlink_to("in-allpass-1.wav")
    with pytest.raises(InputError, match="the input itself"):
        augment(tmp_path / "in.wav", tmp_path, **ONE_COPY, overwrite=True)


@pytest.mark.parametrize(
    ("name", "value"), [("copies", 0), ("duration_ms", 0), ("duration_ms", float("nan")), ("seed", -1)]
)
def test_nonsense_is_refused_by_name(tmp_path, name, value):
    with pytest.raises(InputError, match=f"{name} = "):
        augment(tmp_path / "in.wav", tmp_path, **ONE_COPY | {name: value})
