"""Times a job in a process of its own, so that its peak memory is its own too."""

import math
import multiprocessing
import re
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


class Measure(NamedTuple):
    cpu: float
    wall: float
    megabytes: float
    value: Any

    def __str__(self) -> str:
        return f"{self.cpu:.3g} / {self.wall:.3g} / {self.megabytes:.0f}"


def peak_megabytes(process: int | str = "self") -> float:
    if sys.platform == "linux":  # there, getrusage would count the parent's peak too
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20 if process == "self" else math.nan


def _run(warm_up: Callable[[], object], job: Callable[[], object]) -> Measure:
    warm_up()
    times: list[tuple[float, float]] = []
    while len(times) < 5 and sum(wall for _, wall in times) < 2:
        cpu, wall = time.process_time(), time.perf_counter()
        value = job()
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    return Measure(*map(statistics.median, zip(*times, strict=True)), peak_megabytes(), value)


def measure(warm_up: Callable[[], object], job: Callable[[], object]) -> Measure:
    """The median of up to five runs: as many as start within two seconds."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(_run, warm_up, job).result()


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
