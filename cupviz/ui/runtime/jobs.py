"""Computations in threads, shared between visitors and cached within a bound on memory."""

import logging
import math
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
QUICK_SECONDS = 3.0  # a job never waits before it has run this long
LONG_SLOTS = 2  # jobs of one level that may run at once after that
PATIENCE = 5.0  # seconds that a job outlives the last visitor who waited for it


class Abandoned(Exception):
    pass


class Job:
    """One computation. It pauses, at a report of its progress, while `has_turn` says that others come first."""

    def __init__(self, work: Callable[[Progress], Any], has_turn: Callable[["Job"], bool]) -> None:
        self.done = threading.Event()
        self.fraction, self.stage = 0.0, "Starting"
        self.value: Any = None
        self.error: InputError | None = None
        self.size, self.is_abandoned = 0, False
        self._work, self._has_turn, self._watchers = work, has_turn, dict[Hashable, float]()
        self.started = time.monotonic()
        self._clock: tuple[float, float | None] = 0.0, self.started  # seconds run, and since when it runs on

    @property
    def seconds(self) -> float:
        """How long it has run, without its pauses and the compiler's time."""
        seconds, since = self._clock
        return seconds if since is None else seconds + time.monotonic() - since

    @property
    def level(self) -> int:
        """0 for a quick job, and one more each time that its running time grows fourfold."""
        return max(0, 1 + math.floor(math.log(max(self.seconds / QUICK_SECONDS, 0.1), 4)))

    def watch(self, visitor: Hashable) -> None:
        self._watchers[visitor] = time.monotonic()

    def leave(self, visitor: Hashable) -> None:
        self._watchers.pop(visitor, None)

    def _report(self, fraction: float, stage: str) -> None:
        self._clock = 0.0 if is_compiling() and not self.level else self.seconds, None
        while True:
            if all(time.monotonic() - seen > PATIENCE for seen in list(self._watchers.values())):
                self.is_abandoned = True
                raise Abandoned
            if fraction >= 1 or self._has_turn(self):
                break
            self.stage = "Waiting for other visitors' computations"
            time.sleep(0.05)
        self._clock = self.seconds, time.monotonic()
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
        self._lock = threading.Lock()

    def _has_turn(self, job: Job) -> bool:
        """Put short work first, as a multilevel feedback queue does: a job's length shows only as it runs."""
        if not (level := job.level):
            return True
        with self._lock:
            others = [other for other in self._jobs.values() if other is not job and not other.done.is_set()]
        earlier = sum(other.level == level and other.started < job.started for other in others)
        return earlier < LONG_SLOTS and all(other.level >= level for other in others)

    def find(self, key: Hashable, work: Callable[[Progress], Any], visitor: Hashable) -> Job:
        """The job for a key, started now unless it is running or done."""
        with self._lock:
            job = self._jobs.get(key)
            if is_new := job is None or job.is_abandoned:
                job = self._jobs[key] = Job(work, self._has_turn)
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
