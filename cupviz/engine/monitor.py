"""Progress, cancellation and the memory budget of one computation."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Self

import numpy as np

from cupviz import limits
from cupviz.errors import InputError

Progress = Callable[[float, str], object]
THREADS = 2
WAY_OUT = "Use fewer landmarks, a lower max_dim or a lower threshold."


def too_large(what: str) -> InputError:
    return InputError(f"{what} {WAY_OUT}", "landmarks")


class TooNoisy(InputError):
    """So many classes depend on one another that pairing them off would be dense linear algebra."""


def check_memory(size: int) -> None:
    if size > limits.WORKING_BYTES:
        raise too_large(f"This needs more than the memory budget of {limits.WORKING_BYTES / 2**30:g} GB.")


class Monitor:
    """Reports to the caller's `progress`, which cancels by raising.

    Kernels that cannot pause run in other threads and poll `stop`, so that reports go on meanwhile.
    """

    def __init__(self, progress: Progress | None = None) -> None:
        self.stop = np.zeros(1, np.int8)
        self.most_fill_in = limits.FILL_IN
        self._progress = progress
        self._threads = ThreadPoolExecutor(THREADS)
        self._stage, self._from, self._to, self._share = "", 0.0, 1.0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.stop[0] = 1
        self._threads.shutdown(cancel_futures=True)
        if isinstance(error, MemoryError):
            raise too_large("This needs more memory than is free.") from None

    def stage(self, name: str, until: float) -> None:
        """Start the stage that takes the whole job up to the fraction `until`."""
        self._from = self._to if self._stage else 0.0
        self._stage, self._to = name, until
        self.report(0.0)

    def report(self, share: float | None = None) -> None:
        self._share = self._share if share is None else share
        if self._progress:
            self._progress(self._from + self._share * (self._to - self._from), self._stage)

    def check_fill_in(self, living: int, relation_size: float) -> None:
        """Each living class will die by a relation of about this size, in terms that are as long. This shows long
        before the time and the memory are spent."""
        if living * relation_size**2 > self.most_fill_in:
            raise TooNoisy(
                f"{living:,} classes live at once and depend on one another, as in noise without a shape. Pairing "
                f"them would take minutes and pass the memory budget. {WAY_OUT}",
                "landmarks",
            )

    def start(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._threads.submit(work, *arguments)

    def finish(self, future: Future[Any]) -> Any:
        while wait([future], timeout=0.1).not_done:
            self.report()
        return future.result()
