"""Runs the same jobs on dask.distributed. A job carries all that it needs: no disk is shared."""

import itertools
import secrets
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from pitchgauge.dispatch.jobs import Finding, Job
from pitchgauge.dispatch.lock_entries import lock_entry, runner_used
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.errors import InputError, MachineryError, PitchgaugeError
from pitchgauge.extractors.extractor import Extractor, Image
from pitchgauge.results.lock import LockedExtractor, RunnerUsed
from pitchgauge.runners.choice import containers_if_any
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
    findings: list[Any]


class Cluster:
    def __init__(self, client: "Client", session: Session, extractors: Sequence[Extractor]) -> None:
        self._client, self._session = client, session
        self._runners: list[RunnerUsed] = []
        self._pinned = {extractor.name: _pinned(extractor) for extractor in extractors}

    @property
    def workers(self) -> int:
        return sum(self._client.nthreads().values()) or 1

    @property
    def runners(self) -> list[RunnerUsed]:
        return self._runners or [runner_used(self._session)]

    @property
    def extractors(self) -> list[LockedExtractor]:
        return list(self._pinned.values())

    def has_cached(self, extractor: Extractor, wav_sha256: str) -> bool:
        """Each worker has a cache of its own, and any of them may get the job."""
        return False

    def run(
        self, jobs: Iterable[Job[Finding]], shared: Any = None, *, bulky: bool = False
    ) -> Iterator[Finding]:
        """A job whose worker dies goes to another: Dask sees to that."""
        from distributed import KilledWorker, as_completed

        options = replace(self._session.options, jobs=1)
        run = _Run(secrets.token_hex(8), __version__, shared, options, self._session.attempts)
        numbers = itertools.count()
        futures = as_completed(loop=self._client.loop)
        waiting = iter(jobs)

        def fill() -> None:
            room = (2 * self.workers if bulky else _JOBS_IN_FLIGHT) - futures.count()
            for job in itertools.islice(waiting, max(0, room)):
                work = _Work(run, job, self._pinned[job.extractor.name] if job.extractor else None)
                futures.add(self._client.submit(work.do, key=f"pitchgauge-{run.id}-{next(numbers)}"))

        if not self._client.nthreads():
            say("The scheduler has no workers yet; waiting for them")
        fill()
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
            fill()
            self._admit(reply)
            yield from reply.findings

    def _admit(self, reply: _Reply) -> None:
        if reply.extractor:
            expected = self._pinned[reply.extractor.name]
            _refuse_if_different(reply.worker, expected, reply.extractor)
            self._pinned[expected.name] = expected if expected.image_id else reply.extractor
            if reply.runner not in self._runners:
                self._runners.append(reply.runner)


@contextmanager
def cluster_at(address: str, session: Session, extractors: Sequence[Extractor]) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield Cluster(client, session, extractors)


def _pinned(extractor: Extractor) -> LockedExtractor:
    """A stranger's image is pinned to this machine's copy if there is one, and else to the first worker's."""
    if not isinstance(extractor.source, Image):
        return lock_entry(extractor)
    with containers_if_any() as containers:
        return lock_entry(extractor).with_image(
            containers.identify(extractor.source.tag) if containers else None
        )


def _refuse_if_different(worker: str, expected: LockedExtractor, found: LockedExtractor) -> None:
    # Each worker builds a folder's image itself, so there the recipe must match; the id never would.
    strangers = expected.source == "image" and expected.image and not expected.has_the_image_of(found)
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
    shared: Any
    options: RunOptions
    attempts: dict[str, str]


# A worker keeps its first copy of what the latest run's jobs share, such as the signals that it has made.
_shared: dict[str, Any] = {}
_shared_lock = threading.Lock()


def _shared_of(run: _Run) -> Any:
    with _shared_lock:
        if run.id not in _shared:
            _shared.clear()
            _shared[run.id] = run.shared
        return _shared[run.id]


@dataclass(frozen=True, eq=False)
class _Work:
    """An object, not arguments: Dask would look inside those for tasks and keys of its own."""

    run: _Run
    job: Job[Any]
    expected: LockedExtractor | None

    def do(self) -> _Reply:
        from distributed import get_worker

        worker = str(get_worker().name)
        if self.run.version != __version__:
            raise MachineryError(
                f"the worker {worker} is refused: it has version {__version__}, not {self.run.version}."
            )
        with Session(self.run.options, self.run.attempts) as session:
            found = None
            if self.job.extractor and self.expected:
                session.prepare([self.job.extractor])
                found = lock_entry(self.job.extractor, session)
                _refuse_if_different(worker, self.expected, found)
            findings = list(self.job.run(session, _shared_of(self.run)))
            return _Reply(worker, runner_used(session), found, findings)
