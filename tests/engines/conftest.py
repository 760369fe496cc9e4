import secrets
import socket
import tempfile
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
from docker.errors import APIError

from pitchgauge.runners.docker import base, images
from pitchgauge.runners.docker.address import engine_variables
from support.mock_engine import MockEngine


@pytest.fixture(autouse=True)
def own_caches(tmp_path, monkeypatch):
    monkeypatch.setenv("PITCHGAUGE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PITCHGAUGE_BUILD_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def mocks():
    """Starts mock engines. The path of a socket must be short, so they are not in tmp_path."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        yield lambda real_socket=None: stack.enter_context(
            closing(MockEngine(Path(folder, secrets.token_hex(4)), real_socket))
        )


@pytest.fixture
def mock(mocks, monkeypatch):
    """An engine with no images, and nothing behind it."""
    server = mocks()
    monkeypatch.setenv("DOCKER_HOST", server.address)
    return server


@pytest.fixture
def disguised(engine, mocks, monkeypatch):
    """The real engine behind a mock. Call it with what `docker info` is to say differently."""
    address = engine_variables().get("DOCKER_HOST") or "unix:///var/run/docker.sock"
    if not address.startswith("unix://"):
        pytest.skip("the engine is not on a socket of this machine")

    def disguise(**facts):
        server = mocks(address.removeprefix("unix://")).on("GET /info", engine.info() | facts)
        monkeypatch.setenv("DOCKER_HOST", server.address)
        return server

    return disguise


@pytest.fixture
def own_base(monkeypatch):
    """A tag for the base that no engine has, so that everyone else's base is left alone."""
    recipe = base.base_recipe() | {"tag": f"pitchgauge-test-base:{secrets.token_hex(4)}"}
    for module in (base, images):
        monkeypatch.setattr(module, "base_recipe", lambda: recipe)
    return recipe["tag"]


@pytest.fixture
def own_name(engine, own_base):
    """A name for an extractor. Its images, and those of `own_base`, are removed afterwards."""
    name = f"test-{secrets.token_hex(4)}"
    yield name
    tags = [tag for image in engine.api.images() for tag in image["RepoTags"] or ()]
    for tag in [tag for mark in (name, own_base) for tag in tags if mark in tag]:
        with suppress(APIError):
            engine.api.remove_image(tag)


@pytest.fixture
def index(tmp_path, monkeypatch):
    """A folder of packages, which is all that pip sees."""
    (tmp_path / "index").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "index"))
    return tmp_path / "index"


@pytest.fixture
def deaf_port():
    """A port of the test's own that refuses every connection."""
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        yield own.getsockname()[1]
