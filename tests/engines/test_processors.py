"""Wheels for the engine's processor, emulation where there are none, and no build from source unasked."""

import io
import tarfile

import pytest

from pitchgauge.errors import MachineryError
from pitchgauge.extractors.folder import ImageFolder
from pitchgauge.runners.wheels import NoWheelError, fetch_wheels
from support.engines import BASE, pin, source, steady, try_out, wheel

X86, ARM = "manylinux2014_x86_64", "manylinux2014_aarch64"


def fetched(folder, machine):
    return {
        path.name for path in fetch_wheels(ImageFolder.load(folder), linux_machine=machine).glob("thing*")
    }


def elf_for(machine):
    return b"\x7fELF".ljust(18, b"\0") + machine.to_bytes(2, "little")


@pytest.mark.parametrize(("architecture", "platform"), [("amd64", X86), ("arm64", ARM)])
def test_podmans_names_for_processors_find_the_wheels(mock, index, tmp_path, architecture, platform):
    mock.on("GET /info", {"Architecture": architecture, "BuildahVersion": "1.28.2"})
    mock.on("POST /build", (400, {"message": "this mock builds nothing"}))
    files = [
        wheel(index, "thing", X86),
        wheel(index, "thing", ARM),
        source(index, "thing", tmp_path / "built"),
    ]
    try_out(steady(tmp_path, base="scratch", lock=pin("thing", *files)))
    [build] = mock.got("POST /build")
    with tarfile.open(fileobj=io.BytesIO(build.body)) as context:
        assert [name for name in context.getnames() if "thing" in name] == [
            f"wheels/thing-1.0-py3-none-{platform}.whl"
        ]
    assert not (tmp_path / "built").exists()


def test_a_missing_wheel_fails_that_extractor_and_builds_nothing(index, tmp_path):
    lock = pin("thing", wheel(index, "thing", "win32"), source(index, "thing", tmp_path / "built"))
    (lacking, _), (sound, _) = try_out(
        steady(tmp_path, "test-lacking", lock=lock), steady(tmp_path), runner="venv"
    )
    assert (lacking.status, sound.status) == ("failed", "ok")
    assert "needs thing==1.0, of which pip finds no wheel" in lacking.message
    assert "--no-binary thing" in lacking.message
    assert not (tmp_path / "built").exists()


@pytest.mark.parametrize("how", ["it is the only file", "it is asked for"])
def test_source_is_taken_where_the_lock_means_it(index, tmp_path, how):
    archive = source(index, "thing", tmp_path / "built")
    asked = "--no-binary thing\n" + pin("thing", archive, wheel(index, "thing", "win32"))
    lock = asked if how == "it is asked for" else pin("thing", archive)
    assert fetched(steady(tmp_path, lock=lock), "x86_64") == {archive.name}


def test_a_wheel_for_any_processor_that_holds_programs_for_one_is_seen_through(index, tmp_path):
    folder = steady(tmp_path, lock=pin("thing", wheel(index, "thing", "any", [("bin/tool", elf_for(62))])))
    assert fetched(folder, "x86_64")
    with pytest.raises(NoWheelError, match="Linux on aarch64"):
        fetched(folder, "aarch64")
    both = wheel(index, "thing", "any", [("a/tool", elf_for(62)), ("b/tool", elf_for(183))])
    assert fetched(steady(tmp_path, lock=pin("thing", both)), "aarch64")


def test_an_index_out_of_reach_is_no_fault_of_the_extractor(index, tmp_path, monkeypatch, deaf_port):
    folder = steady(tmp_path, lock=pin("thing", wheel(index, "thing", "any")))
    for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS", "PIP_EXTRA_INDEX_URL"):
        monkeypatch.delenv(name, raising=False)
    settings = {"INDEX_URL": f"http://127.0.0.1:{deaf_port}/", "RETRIES": "1", "CONFIG_FILE": "/dev/null"}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with pytest.raises(MachineryError, match="Check the network"):
        fetched(folder, "x86_64")


@pytest.fixture
def on_arm(engine, disguised):
    if engine.info()["Architecture"] not in ("x86_64", "amd64"):
        pytest.skip("the engine that stands in for an emulator must be on x86-64")
    return disguised(Architecture="aarch64")


def test_on_arm_an_image_without_wheels_is_emulated(engine, on_arm, own_base, own_name, index, tmp_path):
    engine.api.tag(BASE, *f"{own_base}-amd64".split(":"))
    on_arm.on(f"GET /images/{own_base}/json", {"Id": "the base for arm64"})
    lock = pin("thing", wheel(index, "thing", X86), source(index, "thing", tmp_path / "built"))
    [(extraction, entry)] = try_out(steady(tmp_path, own_name, base=own_base, lock=lock))
    assert extraction.status == "ok"
    assert entry.base_image.platform == "linux/amd64"
    assert on_arm.got("POST /build")[0].query["platform"] == ["linux/amd64"]
    assert not (tmp_path / "built").exists()


def test_on_arm_with_no_emulation_it_fails_at_once(on_arm, index, tmp_path):
    on_arm.on("POST /containers/.*/start", (400, {"message": "exec format error"}))
    lock = pin("thing", wheel(index, "thing", X86), source(index, "thing", tmp_path / "built"))
    [(extraction, _)] = try_out(steady(tmp_path, lock=lock))
    assert "no wheel for Linux on aarch64" in extraction.message
    assert "cannot emulate linux/amd64" in extraction.message
    assert not on_arm.got("POST /build")
