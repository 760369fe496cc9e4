"""Finding the engine, and being told of its troubles."""

import hashlib
import json
import threading

import pytest

from pitchgauge.errors import MachineryError
from pitchgauge.runners.docker import engine as connection
from support.cli import refused, rows, run, succeed
from support.engines import STEPS, steady, try_out
from support.mock_engine import INFO


@pytest.fixture
def config(tmp_path, monkeypatch):
    (tmp_path / "docker").mkdir()
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path / "docker"))
    return tmp_path / "docker"


def test_the_engine_is_found_as_the_docker_command_finds_it(mocks, config, monkeypatch):
    servers = {name: mocks().on("GET /info", INFO | {"Name": name}) for name in ("used", "named", "host")}
    for name, server in servers.items():
        folder = config / "contexts/meta" / hashlib.sha256(name.encode()).hexdigest()
        folder.mkdir(parents=True)
        meta = {"Name": name, "Metadata": {}, "Endpoints": {"docker": {"Host": server.address}}}
        (folder / "meta.json").write_text(json.dumps(meta))

    def reached():
        with connection.connect() as engine:
            return engine.facts["Name"]

    monkeypatch.delenv("DOCKER_HOST", raising=False)
    monkeypatch.setenv("DOCKER_CONTEXT", "named")
    assert reached() == "named"  # `docker context create` writes no config.json
    (config / "config.json").write_text('{"currentContext": "used"}')
    assert reached() == "named"
    monkeypatch.delenv("DOCKER_CONTEXT")
    assert reached() == "used"
    monkeypatch.setenv("DOCKER_CONTEXT", "nmaed")
    with pytest.raises(MachineryError, match="context 'nmaed' does not exist"):
        reached()
    monkeypatch.setenv("DOCKER_HOST", servers["host"].address)
    assert reached() == "host"


@pytest.mark.parametrize("silent_on", ["GET /version", "GET /info"])
def test_an_engine_that_does_not_answer_is_given_up_aloud(mock, tmp_path, monkeypatch, silent_on):
    monkeypatch.setattr(connection, "FIRST_CONTACT_S", 2.0)
    over = threading.Event()
    mock.on(silent_on, lambda _: over.wait(120) and INFO)
    arguments = ["images", "build", "--extractors", steady(tmp_path)]
    try:
        errors = succeed(*arguments).err
        assert "did not answer within 2 s" in refused(*arguments, "--runner", "docker")
    finally:
        over.set()
    assert "Waiting for the Docker engine" in errors
    assert "Runner: venv, because the Docker engine did not answer within 2 s" in errors
    assert len(mock.got(silent_on)) == 1


def test_a_login_that_cannot_be_read_is_named(mock, config, tmp_path):
    (config / "config.json").write_text('{"auths": {"registry.invalid": "nonsense"}}')
    assert "config.json" in refused("images", "build", "--extractors", steady(tmp_path), "--runner", "docker")


def test_a_missing_credential_helper_does_not_stop_a_build(disguised, own_name, config, tmp_path):
    disguised()  # which keeps the address, should the user's own configuration hold it
    (config / "config.json").write_text('{"credsStore": "not-installed"}')
    [(extraction, _)] = try_out(steady(tmp_path, own_name))
    assert extraction.status == "ok"


def test_a_slip_in_a_dockerfile_fails_that_extractor_alone(engine, tmp_path):
    folders = [
        steady(tmp_path, "test-typo", steps=STEPS.replace("COPY", "COPPY")),
        steady(tmp_path, "test-buildkit", steps="RUN --mount=type=cache,target=/x true\n"),
        steady(tmp_path),
    ]
    specs = ",".join(map(str, folders))
    ran = run("compare", "--extractors", specs, "--f0", 200, "--no-movie", "--out", tmp_path / "out")
    assert ran.status == 1, ran.err
    typo, buildkit, sound = rows(tmp_path / "out")
    assert (typo["status"], buildkit["status"]) == ("failed", "failed")
    assert sound["status"] != "failed"
    assert "COPPY" in typo["message"]
    assert "BuildKit" not in typo["message"]
    assert "give it as --image" in buildkit["message"]
    assert "COPPY" in (tmp_path / "out/index.html").read_text()


def test_a_lost_engine_tells_a_commands_user_of_resume(mock, tmp_path):
    mock.on("GET /images/.*", (500, {"message": "out of order"}))
    arguments = ["compare", "--image", "a=b", "--f0", 200, "--out", tmp_path / "out"]
    plain, with_command = run(*arguments), run(*arguments, "--command", "mine=true {wav} {csv}")
    assert (plain.status, with_command.status) == (3, 3)
    assert "out of order" in plain.err
    assert "--resume" not in plain.err
    assert "with --resume" in with_command.err
