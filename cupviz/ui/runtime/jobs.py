"""Computations in threads, shared between visitors and cached within a bound on memory."""

import logging
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

from cupviz.engine.jit import is_compiling
from cupviz.engine.monitor import Progress
from cupviz.errors import InputError

CACHE_BYTES, CACHE_ENTRIES = 2**30, 200
QUICK_SECONDS = 3.0  # a job that runs longer needs one of the few long slots, so quick ones never queue
LONG_SLOTS = 2
PATIENCE = 5.0  # seconds that a job outlives the last visitor who waited for it


class Abandoned(Exception):
    pass


class Job:
    def __init__(self, work: Callable[[Progress], Any], slots: threading.Semaphore) -> None:
        self.done = threading.Event()
        self.fraction, self.stage = 0.0, "Starting"
        self.value: Any = None
        self.error: InputError | None = None
        self.size, self.is_abandoned = 0, False
        self._work, self._slots, self._has_slot = work, slots, False
        self._started, self._watchers = time.monotonic(), dict[Hashable, float]()

    def watch(self, visitor: Hashable) -> None:
        self._watchers[visitor] = time.monotonic()

    def leave(self, visitor: Hashable) -> None:
        self._watchers.pop(visitor, None)

    def _report(self, fraction: float, stage: str) -> None:
        while True:
            now = time.monotonic()
            self._started = now if is_compiling() else self._started
            if all(now - seen > PATIENCE for seen in list(self._watchers.values())):
                self.is_abandoned = True
                raise Abandoned
            if self._has_slot or fraction >= 1 or now - self._started < QUICK_SECONDS:
                break
            self._has_slot = self._slots.acquire(timeout=0.2)
            self.stage = "Waiting for other visitors' long computations"
        self.fraction, self.stage = min(1.0, max(self.fraction, fraction)), stage

    def run(self) -> None:
        try:
            self.value = self._work(self._report)
            self.size = _size(self.value)
        except Abandoned:
            pass
        except InputError as error:
            self.error = InputError(str(error), error.option, error.choices)  # without the frames, which hold the data
        except Exception as error:
            logging.getLogger("cupviz").exception("A computation failed")
            self.error = InputError(
                f"cupviz met a fault of its own ({type(error).__name__}). The server's log has the details."
            )
        finally:
            if self._has_slot:
                self._slots.release()
            del self._work
            self.done.set()


def _size(value: object) -> int:
    arrays: list[pickle.PickleBuffer] = []  # handed over, not copied
    return 4 * len(pickle.dumps(value, 5, buffer_callback=arrays.append)) + sum(
        memoryview(array).nbytes for array in arrays
    )


class Jobs:
    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()
        self._lock, self._slots = threading.Lock(), threading.Semaphore(LONG_SLOTS)

    def find(self, key: Hashable, work: Callable[[Progress], Any], visitor: Hashable) -> Job:
        """The job for a key, started now unless it is running or done."""
        with self._lock:
            job = self._jobs.get(key)
            if is_new := job is None or job.is_abandoned:
                job = self._jobs[key] = Job(work, self._slots)
            assert job
            job.watch(visitor)
            self._jobs.move_to_end(key)
            for old in [old for old, other in self._jobs.items() if other.done.is_set() and old != key]:
                if len(self._jobs) <= CACHE_ENTRIES and sum(each.size for each in self._jobs.values()) <= CACHE_BYTES:
                    break
                del self._jobs[old]
        if is_new:
            threading.Thread(target=job.run, daemon=True).start()
        return job


JOBS = Jobs()
