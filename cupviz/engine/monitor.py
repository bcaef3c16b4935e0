"""Progress, cancellation and the memory budget of one computation."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from threading import get_ident
from typing import Any, Self, TypeVar

import numpy as np

from cupviz import limits
from cupviz.engine.cores import free_cores
from cupviz.errors import InputError

Progress = Callable[[float, str], object]
T = TypeVar("T")
WAY_OUT = "Use fewer landmarks, a lower max_dim or a lower threshold."


def too_large(what: str) -> InputError:
    return InputError(f"{what} {WAY_OUT}", "landmarks")


class TooNoisy(InputError):
    """So many classes depend on one another that pairing them off would be dense linear algebra."""


def check_memory(size: int) -> None:
    if size > limits.WORKING_BYTES:
        raise too_large(f"This needs more than the memory budget of {limits.WORKING_BYTES / 2**30:g} GB.")


class _Line:
    """One line on standard error, which is wiped when the work is done."""

    _shown = ""

    def __call__(self, fraction: float, stage: str) -> None:
        text = f"{int(100 * fraction):3}% {stage}" if fraction < 1 else ""
        if text != self._shown:
            self._shown = text
            print(f"\r{text:<50}", end="" if text else "\r", file=sys.stderr, flush=True)


def listener(progress: Progress | bool | None) -> Progress | None:
    if progress is None or isinstance(progress, bool):
        return _Line() if progress else None
    if not callable(progress):
        raise InputError(
            f"progress must be True, or a function of the fraction done and the stage's name, not {progress!r:.40}."
        )
    return progress


class Monitor:
    """Reports to the caller's `progress`, which cancels by raising.

    Kernels that cannot pause run in other threads and poll `stop`, so that reports go on meanwhile.
    """

    def __init__(self, progress: Progress | bool | None = None) -> None:
        self.stop = np.zeros(1, np.int8)
        self.most_fill_in = limits.FILL_IN
        self._progress = listener(progress)
        self._threads = free_cores()
        self._workers = workers = set[int]()
        self._pool = ThreadPoolExecutor(self._threads, initializer=lambda: workers.add(get_ident()))
        self._stage, self._from, self._to, self._share = "", 0.0, 1.0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.stop[0] = 1
        self._pool.shutdown(cancel_futures=True)
        if isinstance(error, MemoryError):
            raise too_large("This needs more memory than is free.") from None

    def stage(self, name: str, share: float) -> None:
        """Start the stage that takes this share of all the work that is left."""
        self._from = self._to if self._stage else 0.0
        self._stage, self._to, self._share = name, 1 - (1 - share) * (1 - self._from), 0.0
        self.report(0.0)

    def _is_worker(self) -> bool:
        return get_ident() in self._workers

    def report(self, share: float | None = None) -> None:
        """Tell `progress` how much of the stage is done. In a worker, only stop if the caller has left."""
        self._share = max(self._share, share or 0.0)
        if self.stop[0] and self._is_worker():
            raise CancelledError
        if self._progress and not self._is_worker():
            self._progress(max(self._from, self._to - (1 - self._share) * (self._to - self._from)), self._stage)

    def check_fill_in(self, living: int, relation_size: float) -> None:
        """Refuse a pairing that will fill in, long before the time and the memory are spent.

        Each living class will die by a relation of about this size, in terms that are as long.
        """
        if living * relation_size**2 > self.most_fill_in:
            raise TooNoisy(
                f"{living:,} classes live at once and depend on one another, as in noise without a shape. Pairing "
                f"them would take minutes and pass the memory budget. {WAY_OUT}",
                "landmarks",
            )

    def wait_for(self, work: Callable[..., T], *arguments: Any) -> T:
        return self._finish(self._pool.submit(work, *arguments))

    def map(self, work: Callable[..., T], items: Iterable[Any]) -> list[T]:
        """`work(item)` for each item, on all free cores. Within such work, the other cores are taken."""
        if self._is_worker():
            return list(map(work, items))
        futures = [self._pool.submit(work, item) for item in items]
        return [self._finish(future) for future in futures]

    def in_order(self, work: Callable[..., T], new_state: Callable[[], Any], batches: Iterable[Any]) -> Iterator[T]:
        """`work(state, batch)` for each batch. Other cores work ahead while one answer is used, and each has a
        state of its own, a tuple of arrays, which meets its batches in order."""
        states = [new_state()]
        threads = min(self._threads, 1 + limits.WORKING_BYTES // 8 // sum(part.nbytes for part in states[0]))
        running: deque[Future[T]] = deque()
        for index, batch in enumerate(batches):
            if 0 < index < threads:
                states.append(new_state())
            running.append(self._pool.submit(work, states[index % threads], batch))
            if len(running) == threads:
                yield self._finish(running.popleft())
        while running:
            yield self._finish(running.popleft())

    def _finish(self, future: Future[T]) -> T:
        while wait([future], timeout=0.1).not_done:
            self.report()
        return future.result()
