"""Runs the same jobs on dask.distributed. A job carries all that it needs: no disk is shared."""

import itertools
import secrets
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from pitchgauge.dispatch.lock_entries import lock_entry, runner_used
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.errors import InputError, MachineryError, PitchgaugeError
from pitchgauge.extractors.extractor import Extractor, Image
from pitchgauge.measurements.compare.jobs import Finding, Job, SignalStore, run_job
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.runners.docker.engine import connect, inspect_image
from pitchgauge.suite.materials import Materials
from pitchgauge.terminal import say
from pitchgauge.version import __version__

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_S = 15
_JOBS_IN_FLIGHT = 500  # keeps the scheduler's memory level, and thousands of cores busy


class _Reply(NamedTuple):
    worker: str
    runner: RunnerUsed
    extractor: LockedExtractor | None
    findings: list[Finding]


class Cluster:
    def __init__(self, client: "Client", options: RunOptions, extractors: Sequence[Extractor]) -> None:
        self._client = client
        self._options = replace(options, jobs=1)
        self.runners: list[RunnerUsed] = []
        self.extractors = {extractor.name: _pinned(extractor) for extractor in extractors}

    def run(self, jobs: Sequence[Job], materials: Materials) -> Iterator[Finding]:
        """A job whose worker dies goes to another: Dask sees to that."""
        from distributed import KilledWorker, as_completed

        run = _Run(secrets.token_hex(8), __version__, materials, self._options)
        numbers = itertools.count()

        def submit(job: Job) -> object:
            expected = self.extractors[job.extractor.name] if job.extractor else None
            return self._client.submit(
                _Work(run, job, expected).do, key=f"pitchgauge-{run.id}-{next(numbers)}"
            )

        if not self._client.nthreads():
            say("The scheduler has no workers yet; waiting for them")
        waiting = iter(jobs)
        first = list(map(submit, itertools.islice(waiting, _JOBS_IN_FLIGHT)))
        futures = as_completed(first, loop=self._client.loop)
        for future in futures:
            try:
                reply: _Reply = future.result()
            except PitchgaugeError:
                raise
            except KilledWorker:
                raise MachineryError("several workers died on the same job; give them more memory") from None
            except Exception as error:  # a worker can raise anything, and a lost scheduler cancels the jobs
                raise MachineryError(f"the cluster failed: {type(error).__name__}: {error}") from None
            future.release()
            futures.update(list(map(submit, itertools.islice(waiting, 1))))
            self._admit(reply)
            yield from reply.findings

    def _admit(self, reply: _Reply) -> None:
        if reply.extractor:
            expected = self.extractors[reply.extractor.name]
            _refuse_if_different(reply.worker, expected, reply.extractor)
            self.extractors[expected.name] = expected if expected.image_id else reply.extractor
            if reply.runner not in self.runners:
                self.runners.append(reply.runner)


@contextmanager
def cluster_at(address: str, options: RunOptions, extractors: Sequence[Extractor]) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'pitchgauge[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield Cluster(client, options, extractors)


def _pinned(extractor: Extractor) -> LockedExtractor:
    """A stranger's image is pinned to this machine's copy if there is one, and else to the first worker's."""
    image = None
    if isinstance(extractor.source, Image):
        try:
            image = inspect_image(connect(), extractor.source.tag)
        except MachineryError:
            image = None
    return lock_entry(extractor).model_copy(update={"image_id": image and image["Id"]})


def _refuse_if_different(worker: str, expected: LockedExtractor, found: LockedExtractor) -> None:
    # Each worker builds a folder's image itself, so there the recipe must match; the id never would.
    strangers = expected.source == "image" and expected.image_id and expected.image_id != found.image_id
    if strangers or expected.recipe_hash != found.recipe_hash:
        raise MachineryError(
            f"the worker {worker} is refused: its image of {expected.name} is "
            f"{found.recipe_hash or found.image_id}, "
            f"but the lock has {expected.recipe_hash or expected.image_id}."
        )


@dataclass(frozen=True, eq=False)
class _Run:
    id: str
    version: str
    materials: Materials
    options: RunOptions


# A worker keeps the latest run's signals, as its next job is often another extractor on the same batch.
_stores: dict[str, SignalStore] = {}
_stores_lock = threading.Lock()


def _store_of(run: _Run) -> SignalStore:
    with _stores_lock:
        if run.id not in _stores:
            _stores.clear()
            _stores[run.id] = SignalStore(run.materials)
        return _stores[run.id]


@dataclass(frozen=True, eq=False)
class _Work:
    """An object, not arguments: Dask would look inside those for tasks and keys of its own."""

    run: _Run
    job: Job
    expected: LockedExtractor | None

    def do(self) -> _Reply:
        from distributed import get_worker

        worker = str(get_worker().name)
        if self.run.version != __version__:
            raise MachineryError(
                f"the worker {worker} is refused: it has version {__version__}, not {self.run.version}."
            )
        with Session(self.run.options) as session:
            found = None
            if self.job.extractor and self.expected:
                session.prepare([self.job.extractor])
                found = lock_entry(self.job.extractor, session)
                _refuse_if_different(worker, self.expected, found)
            findings = list(run_job(self.job, session, _store_of(self.run)))
            return _Reply(worker, runner_used(session), found, findings)
