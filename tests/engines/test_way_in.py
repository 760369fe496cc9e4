"""A new user's first run: an engine that has no base image."""

import json
import os
import shutil
from pathlib import Path

import pytest

from pitchgauge.runners.docker.base import base_recipe
from support.cli import rows, run, succeed
from support.engines import steady

NO_REGISTRY = (500, {"message": "Get https://registry.invalid/v2/: no such host"})
PERL = Path(__file__).parents[2] / "examples/perl-tracker"


@pytest.fixture
def without(tmp_path, monkeypatch):
    """Takes programs off the PATH."""

    def take_off(*names):
        (programs := tmp_path / "programs").mkdir()
        for folder in map(Path, os.get_exec_path()):
            for path in folder.glob("*"):
                if path.name not in names and not (programs / path.name).is_symlink():
                    (programs / path.name).symlink_to(path)
        monkeypatch.setenv("PATH", str(programs))

    return take_off


def compare(folder, out, *options):
    return run("compare", "--extractors", folder, "--f0", 240, "--no-movie", "--out", out, *options)


def test_the_base_is_made_with_nothing_installed(
    disguised, own_base, own_name, without, tmp_path, monkeypatch
):
    if not shutil.which("apt-get"):
        pytest.skip("this system has no apt")
    server = disguised().on("POST /images/create", NO_REGISTRY)
    without("mmdebstrap")
    (tmp_path / "lists").mkdir()
    (tmp_path / "apt.conf").write_text(f'Dir::State::lists "{tmp_path}/lists";')
    monkeypatch.setenv("APT_CONFIG", str(tmp_path / "apt.conf"))
    installed = Path("/var/lib/dpkg/status").read_bytes()
    folder = Path(shutil.copytree(PERL, tmp_path / own_name))
    steps = (PERL / "Dockerfile").read_text().partition("\n")[2]
    (folder / "Dockerfile").write_text(
        f'FROM {own_base}\nRUN python3 -m pip --version && test -z "$(dpkg --audit)"\n{steps}'
    )

    ran = compare(folder, tmp_path / "out")
    if "could not be downloaded" in ran.err:
        pytest.skip(f"Debian's packages are out of reach: {ran.err}")
    assert ran.status == 0, ran.err
    assert "Runner: docker" in ran.err, ran.err
    assert rows(tmp_path / "out")[0]["status"] == "ok"
    base = json.loads((tmp_path / "out/lock.json").read_text())["extractors"][0]["base_image"]
    assert base["name"] == own_base
    assert " python3.11=3.11." in base["packages"]
    assert not server.got("POST /images/create")
    assert Path("/var/lib/dpkg/status").read_bytes() == installed
    assert not list((tmp_path / "lists").iterdir())


def test_with_no_way_to_a_base_the_report_comes_from_environments(mock, own_base, without, tmp_path):
    mock.on("POST /images/create", NO_REGISTRY)
    without("apt-get")
    folder = steady(tmp_path, base=own_base)
    ran = compare(folder, tmp_path / "out")
    assert ran.status == 0, ran.err
    assert "Runner: venv, because the Docker engine has no base image" in ran.err
    assert "To get containers" in ran.err
    assert "no such host" in ran.err
    lock = (tmp_path / "out/lock.json").read_text()
    [runner] = json.loads(lock)["runners"]
    assert runner["name"] == "venv"
    assert "this system has no apt" in runner["reason"]
    assert "registry.invalid" not in lock
    assert runner["reason"] in (tmp_path / "out/index.html").read_text()

    insisting = compare(folder, tmp_path / "other", "--runner", "docker")
    assert insisting.status == 3
    assert "no base image" in insisting.err
    assert not (tmp_path / "other/results.csv").exists()
    image = run("compare", "--image", "mine=absent", "--f0", 240, "--out", tmp_path / "other")
    assert (image.status, "Docker has no image" in image.err) == (2, True)


def test_where_apt_has_no_mmdebstrap_the_base_is_pulled(mock, own_base, without, tmp_path, monkeypatch):
    without("mmdebstrap")
    (tmp_path / "apt.conf").write_text('Dir::Etc::SourceList "/dev/null"; Dir::Etc::SourceParts "/dev/null";')
    monkeypatch.setenv("APT_CONFIG", str(tmp_path / "apt.conf"))
    (tmp_path / "config.json").write_text('{"credsStore": "not-installed"}')
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path))
    mock.on("POST /images/create", {"status": "done"}).on("POST /images/.*/tag", (201, {}))
    mock.on(
        f"GET /images/{own_base}/json",
        lambda _: {"Id": "b"} if mock.got("POST .*/tag") else (404, {"message": "none"}),
    )
    mock.on("POST /build", (400, {"message": "this mock builds nothing"}))

    ran = run("images", "build", "--extractors", steady(tmp_path, base=own_base))
    assert "Runner: docker" in ran.err
    assert "this mock builds nothing" in ran.err
    [tagging] = mock.got(f"POST /images/{base_recipe()['pull']}/tag")
    assert ":".join(tagging.query["repo"] + tagging.query["tag"]) == own_base


def test_images_that_are_here_need_no_base(engine, disguised, own_base, own_name, without, tmp_path):
    disguised().on("POST /images/create", NO_REGISTRY)
    without("apt-get")
    engine.api.tag(base_recipe()["tag"], *own_base.split(":"))
    arguments = ["images", "build", "--extractors", steady(tmp_path, own_name, base=own_base)]
    succeed(*arguments)
    engine.api.remove_image(own_base)
    assert succeed(*arguments).err.splitlines() == ["Runner: docker, because a Docker engine answers"]
