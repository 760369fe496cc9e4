"""One call of an extractor in a container that can do nothing but read its WAVs and write its tracks."""

import os
import threading
import time
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from docker.errors import APIError
from docker.types import LogConfig, Mount, Ulimit

from pitchgauge.errors import ExtractorError
from pitchgauge.runners.docker.engine import ENGINE_ERRORS, RUN_LABEL, Engine, engine_errors, remove_container
from pitchgauge.runners.program import (
    MOST_OUTPUT_BYTES,
    MOST_PROCESSES,
    ONE_THREAD,
    RECEIPTS,
    Call,
    Exit,
    Printed,
    Program,
)

_SIGNAL_EXIT_CODES = range(129, 160)
_NO_CORE_DUMPS = Ulimit(name="core", soft=0, hard=0)
_BLAMES_THE_IMAGE = ("exec:", "exec format")


def container_program(engine: Engine, image_id: str, *, memory_gb: float, batch: bool) -> Program:
    return Program(partial(Container, engine, image_id, memory_gb, batch), image_id, batch, image_id)


@cache
def _user(engine: Engine) -> str:
    """The calling user, who is root inside the containers of a rootless engine."""
    rootless = any("rootless" in option for option in engine.info().get("SecurityOptions") or [])
    return "0:0" if rootless else f"{os.getuid()}:{os.getgid()}"


class Container:
    def __init__(self, engine: Engine, image_id: str, memory_gb: float, batch: bool, call: Call) -> None:
        self.printed = Printed()
        self.memory_gb = call.memory_gb or memory_gb
        self._engine = engine
        with engine_errors("creating a container"):
            self._id = engine.api.create_container(
                image_id,
                call.words(Path("/")),
                user=_user(engine),
                environment=ONE_THREAD | {"HOME": "/tmp"} | (RECEIPTS if batch else {}),
                labels={RUN_LABEL: call.run_id},
                healthcheck={"test": ["NONE"]},
                use_config_proxy=False,
                host_config=self._limits(image_id, call),
            )["Id"]
        try:
            with engine_errors("starting a container"):
                self._start()
        except BaseException:
            self.close()
            raise

    def _limits(self, image_id: str, call: Call) -> Any:
        memory = int(self.memory_gb * 2**30)
        # A VOLUME of the image would be a writable folder on the host's disk, with no limit.
        volumes = set(self._engine.api.inspect_image(image_id)["Config"].get("Volumes") or ())
        return self._engine.api.create_host_config(
            network_mode="none",
            read_only=True,
            cap_drop=["ALL"],
            security_opt=["no-new-privileges"],
            mem_limit=memory,
            memswap_limit=memory,
            pids_limit=MOST_PROCESSES,
            nano_cpus=10**9,
            ulimits=[Ulimit(name="fsize", soft=MOST_OUTPUT_BYTES, hard=MOST_OUTPUT_BYTES), _NO_CORE_DUMPS],
            log_config=LogConfig(type="none"),
            tmpfs=dict.fromkeys(volumes - {"/in", "/out"}, "ro") | {"/tmp": "exec,size=512m,mode=1777"},
            mounts=[
                Mount("/in", str(call.folder / "in"), type="bind", read_only=True),
                Mount("/out", str(call.folder / "out"), type="bind"),
            ],
        )

    def _start(self) -> None:
        self._stream = self._engine.api.attach(self._id, stream=True, demux=True)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            self._engine.api.start(self._id)
        except APIError as error:
            if any(sign in str(error.explanation).lower() for sign in _BLAMES_THE_IMAGE):
                raise ExtractorError(f"the image's ENTRYPOINT does not start: {error.explanation}") from None
            raise

    def _read(self) -> None:
        with suppress(*ENGINE_ERRORS, OSError, ValueError):  # `wait` finds out whether the engine is gone
            for stdout, stderr in self._stream:
                self.printed.add(stdout or stderr or b"", stderr=stderr is not None)

    def wait(self, seconds: float) -> Exit | None:
        self._reader.join(seconds)
        if self._reader.is_alive():
            return None
        with engine_errors("running an extractor"):
            state = self._engine.api.inspect_container(self._id)["State"]
        if state["Running"]:
            time.sleep(seconds)
            return None
        # The engine keeps no CPU time past the exit. With one core, the running time is an upper bound.
        ran = datetime.fromisoformat(state["FinishedAt"]) - datetime.fromisoformat(state["StartedAt"])
        code = 128 - state["ExitCode"] if state["ExitCode"] in _SIGNAL_EXIT_CODES else state["ExitCode"]
        return Exit(code, max(0.0, ran.total_seconds()), state["OOMKilled"])

    def broken_limit(self) -> str | None:
        with engine_errors("running an extractor"):
            stats = self._engine.api.stats(self._id, stream=False, one_shot=True)
        at_limit = stats.get("pids_stats", {}).get("current", 0) >= MOST_PROCESSES
        return f"started {MOST_PROCESSES} processes, which is the limit" if at_limit else None

    def close(self) -> None:
        # If the engine is gone, the session reports it, and the next run clears this container.
        with suppress(*ENGINE_ERRORS):
            remove_container(self._engine, self._id)
