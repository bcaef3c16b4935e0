"""Runs tasks through joblib, and reports as they end."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, delayed

from cupviz.engine.monitor import Progress

T = TypeVar("T")


class Runner:
    """`progress` cancels by raising. The stages fill the share `extent` of the whole job."""

    def __init__(self, n_jobs: int | None = 1, progress: Progress | None = None, extent: float = 1.0) -> None:
        self._n_jobs, self._progress, self.extent = n_jobs, progress, extent
        self._stage, self._from, self._to = "", 0.0, 0.0

    def stage(self, name: str, until: float) -> None:
        self._stage, self._from, self._to = name, self._to, until * self.extent
        self.report(0.0)

    def report(self, share: float) -> None:
        if self._progress:
            self._progress(self._from + share * (self._to - self._from), self._stage)

    def __call__(self, work: Callable[..., T], tasks: Sequence[Sequence[Any]]) -> list[T]:
        # Threads start at once, and the engine and the neighbour searches release the GIL.
        try:
            pool = Parallel(self._n_jobs, prefer="threads", return_as="generator")
        except ValueError:  # the user's backend gives its answers only at the end
            pool = Parallel(self._n_jobs)
        done = []
        for answer in pool(delayed(work)(*task) for task in tasks):
            done.append(answer)
            self.report(len(done) / len(tasks))
        return done
