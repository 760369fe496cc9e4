"""A real scheduler and two worker processes on loopback, with no disk in common."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from unittest import mock

import pytest
from distributed import LocalCluster

from pitchgauge.dispatch.dispatcher import dispatching
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.errors import MachineryError
from pitchgauge.extractors.catalog import select_one, without_manifest
from pitchgauge.measurements.compare.jobs import SignalStore, plan
from pitchgauge.signal.vowel import synthesize
from pitchgauge.suite.materials import load_materials
from pitchgauge.suite.suite import Suite
from support.cli import figures, refused, start, succeed, wait_until


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and each worker's process by its cache folder."""
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def launch(program, *arguments, cache):
            words = [
                sys.executable,
                "-m",
                f"distributed.cli.{program}",
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            words += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact, *arguments]
            process = subprocess.Popen(words, env=os.environ | {"PITCHGAUGE_CACHE": str(cache)}, cwd=tmp_path)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        launch("dask_scheduler", "--port", "0", cache=tmp_path)
        caches = [tmp_path / "first", tmp_path / "second"]
        workers = {
            cache: launch("dask_worker", "--nthreads", "1", "--no-nanny", cache=cache) for cache in caches
        }
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        yield json.loads(contact.read_text())["address"], workers


def test_the_results_are_a_local_runs_though_a_worker_is_killed(cluster, moody, tmp_path):
    address, workers = cluster
    specs = f"{moody}:dawdle_s=1,{moody}:dawdle_s=1:step_ms=8"
    arguments = [
        "compare",
        "--extractors",
        specs,
        "--f0",
        "150,200,250",
        "--no-movie",
        "--runner",
        "venv",
        "--out",
    ]
    process = start(*arguments, tmp_path / "remote", "--scheduler", address)

    def busy():
        return [cache for cache in workers if list(cache.glob("tracks/*/*"))]

    wait_until(lambda: busy() or process.poll() is not None)
    assert busy(), process.communicate()
    victim = busy()[0]
    workers.pop(victim).kill()
    _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert len(list(victim.glob("tracks/*/*"))) < 3
    assert len(list(next(iter(workers)).glob("tracks/*/*"))) == 6

    succeed(*arguments, tmp_path / "local")
    assert figures(tmp_path / "remote") == figures(tmp_path / "local")
    locks = [json.loads((tmp_path / name / "lock.json").read_text()) for name in ("remote", "local")]
    assert locks[0] == locks[1]


def test_a_worker_with_another_image_is_refused(engine, cluster, moody):
    succeed("images", "build", "--extractors", f"praat,{moody}")
    tag = f"pitchgauge-test-moving:{os.getpid()}"
    engine.api.tag(select_one("praat").source.tag, *tag.split(":"))
    extractors = without_manifest(images={"mine": tag})
    try:
        with dispatching(RunOptions(scheduler=cluster[0]), extractors) as remote:
            engine.api.tag(select_one(str(moody)).source.tag, *tag.split(":"))
            with pytest.raises(MachineryError, match="is refused: its image of mine is sha256:"):
                list(
                    remote.run(
                        list(plan(Suite(name="one", f0_hz=(240,)), extractors)), SignalStore(load_materials())
                    )
                )
    finally:
        engine.api.remove_image(tag)


def test_a_worker_makes_a_signal_once_for_all_its_jobs(moody, tmp_path):
    """The worker is a thread of this process, so that its calls can be counted."""
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as local,
        mock.patch("pitchgauge.measurements.compare.jobs.synthesize", wraps=synthesize) as made,
    ):
        options = ["--f0", "150,200", "--runner", "venv", "--no-movie", "--out", tmp_path]
        succeed("compare", "--extractors", moody, *options, "--scheduler", local.scheduler_address)
    assert made.call_count == 2


def test_a_bad_address_is_named(tmp_path):
    assert "cannot reach a Dask scheduler" in refused(
        "compare", "--scheduler", "nonsense://", "--out", tmp_path
    )
