"""The connection to the Docker engine."""

import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPException
from typing import Any, TypeAlias

import docker
import requests
import urllib3
from docker.errors import DockerException, ImageNotFound
from docker.types import CancellableStream

from pitchgauge.errors import MachineryError

Engine: TypeAlias = docker.DockerClient

RUN_LABEL = "pitchgauge.run"
RECIPE_LABEL = "pitchgauge.recipe"

# The SDK lets the errors of the libraries under it through.
ENGINE_ERRORS = (
    DockerException, requests.RequestException, urllib3.exceptions.HTTPError, HTTPException, ConnectionError,
)  # fmt: skip
_PATIENCE_S = 900  # saving or importing a large image is one request
_POLL_S = 0.1


@contextmanager
def engine_errors(doing: str) -> Iterator[None]:
    try:
        yield
    except ENGINE_ERRORS as error:
        reason = getattr(error, "explanation", None) or error
        raise MachineryError(f"the Docker engine failed while {doing}: {reason}") from None


def connect() -> Engine:
    """Raises MachineryError, with the reason, if no engine answers."""
    try:
        engine = docker.from_env(environment=_environment(), timeout=_PATIENCE_S, max_pool_size=256)
        engine.ping()
    except ENGINE_ERRORS as error:
        denied = "ermission" in str(error)
        raise MachineryError(
            "this user may not use the Docker engine" if denied else "no Docker engine answers"
        ) from None
    return engine


def _environment() -> dict[str, str]:
    """Docker Desktop, Colima and rootless Docker announce their socket through the current context."""
    context = docker.ContextAPI.get_current_context()
    announced = {"DOCKER_HOST": context.Host} if context and context.Name != "default" else {}
    return announced | dict(os.environ)


def inspect_image(engine: Engine, tag: str) -> dict[str, Any] | None:
    with engine_errors(f"looking for the image {tag}"), suppress(ImageNotFound):
        return dict(engine.api.inspect_image(tag))
    return None


def stoppable_build(stop: threading.Event, **options: Any) -> Iterator[dict[str, Any]]:
    """A build's events. They end early at `stop`: the engine cancels a build whose client hangs up."""
    replies: list[requests.Response] = []
    finished = threading.Event()
    with closing(connect()) as engine:
        # The SDK hands out a build's events but not its connection.
        engine.api.hooks["response"].append(lambda reply, **_: replies.append(reply))
        events = CancellableStream(engine.api.build(decode=True, **options), replies[-1])

        def hang_up_at_stop() -> None:
            while not finished.wait(_POLL_S):
                if stop.is_set():
                    with suppress(*ENGINE_ERRORS, OSError):
                        return events.close()

        threading.Thread(target=hang_up_at_stop, daemon=True).start()
        try:
            yield from events
        finally:
            finished.set()


def remove_containers(engine: Engine, run_id: str) -> None:
    with engine_errors("removing containers"):
        for container in engine.api.containers(all=True, filters={"label": f"{RUN_LABEL}={run_id}"}):
            remove_container(engine, container["Id"])


def remove_container(engine: Engine, container_id: str) -> None:
    with suppress(docker.errors.NotFound):
        engine.api.remove_container(container_id, force=True, v=True)
