"""Runs tasks through joblib, and reports as they end."""

import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController

from cupviz import limits
from cupviz.engine.monitor import Progress, listener
from cupviz.errors import InputError

T = TypeVar("T")
MOST_THREADS = 8  # more would only wait for one another


def jobs_for(n_jobs: int | None) -> int:
    """How many workers to use: `n_jobs`, or what a `parallel_config` says, or one for each core."""
    if n_jobs is not None:
        if not limits.whole_number("n_jobs", n_jobs, -4096, 4096):
            raise InputError("n_jobs cannot be 0. Give a count, or -1 for all cores.")
        return n_jobs
    backend, configured = get_active_backend()  # asked with prefer="threads", joblib always answers one job
    if configured is not None:
        return configured
    if backend.nesting_level:  # the siblings of this joblib task have the other cores
        return 1
    return backend.default_n_jobs if backend.default_n_jobs != 1 else min(cpu_count(), MOST_THREADS)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep BLAS to one thread, since its own spin between small products. An outer call may have done so."""
    with _blas().limit(limits=1) if any(each["num_threads"] > 1 for each in _blas().info()) else nullcontext():
        yield


class Runner:
    """Runs tasks and reports their progress, stage by stage. `progress` cancels by raising.

    The stages fill the share `extent` of the whole job.
    """

    def __init__(self, n_jobs: int | None = 1, progress: Progress | bool | None = None, extent: float = 1.0) -> None:
        self._n_jobs, self._progress, self.extent = n_jobs, listener(progress), extent
        self._stage, self._from, self._to = "", 0.0, 0.0

    def stage(self, name: str, until: float) -> None:
        self._stage, self._from, self._to = name, self._to, max(self._to, until * self.extent)
        self.report(0.0)

    def report(self, share: float) -> None:
        if self._progress:
            self._progress(self._from + share * (self._to - self._from), self._stage)

    def __call__(self, work: Callable[..., T], tasks: Sequence[Sequence[Any]]) -> list[T]:
        return list(self.each(work, tasks))

    def each(self, work: Callable[..., T], tasks: Sequence[Sequence[Any]]) -> Iterator[T]:
        """The answers in the order of the tasks, as they come."""
        # Threads start at once, and the engine and the neighbour searches release the GIL.
        try:
            pool = Parallel(self._n_jobs, prefer="threads", return_as="generator")
        except ValueError:  # the user's backend gives its answers only at the end
            pool = Parallel(self._n_jobs)
        with nullcontext() if self._n_jobs == 1 else single_threaded_blas():
            answers = pool(delayed(work)(*task) for task in tasks)
            try:
                for done, answer in enumerate(answers, start=1):
                    yield answer
                    self.report(done / len(tasks))
            finally:
                if isinstance(answers, Generator):
                    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of cancelled tasks
                        answers.close()
