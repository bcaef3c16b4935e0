"""How long large tables take to read, or to refuse: `python -m benchmarks.reading [NAME …]`.

Each file is read by a fresh process. The time is its CPU time after the imports, and the memory is its peak.
"""

import gzip
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

READER = """
import sys, time, cupviz
load, start = cupviz.load, time.process_time()
try:
    said = load(sys.argv[1]).notes[0]
except cupviz.InputError as error:
    said = str(error).partition(": ")[2].partition(". ")[0]
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{time.process_time() - start:.2f} s | {peak / 2**20:.2f} GB | {said}")
"""
VALUES = np.random.default_rng(0).normal(size=(10_000, 3)).tolist()


def rows(count: int, form: str = "{:.6f},{:.6f},{:.6f}\n", header: str = "x,y,z\n") -> Iterator[str]:
    lines = [form.format(*row) for row in VALUES]
    yield header
    yield from ["".join(lines)] * (count // len(lines))
    yield from lines[: count % len(lines)]


def triangle(count: int) -> Iterator[str]:
    line = ",".join(f"{abs(row[0]) + 1:.3f}" for row in VALUES)
    return (line[: 6 * length - 1] + "\n" for length in range(1, count))


FILES = {
    "million": lambda: rows(10**6),
    "million-17-digits": lambda: rows(10**6, "{!r} {!r} {!r}\n", ""),
    "million-labelled": lambda: rows(10**6, '{:.6f},{:.6f},{:.6f},"setosa"\n', "x,y,z,species\n"),
    "million-decimal-commas": lambda: (part.replace(",", ";").replace(".", ",") for part in rows(10**6)),
    "triangle-2000": lambda: triangle(2000),
    "too-many-rows": lambda: rows(10**7 + 1),
    "too-large-triangle": lambda: triangle(10_001),
}


def counts(path: Path) -> None:
    block = np.random.default_rng(0).poisson(0.05, (1000, 2000))
    text = "".join(",".join(map(str, row)) + "\n" for row in block.tolist())
    path.write_bytes(gzip.compress(text.encode(), 6) * 70)


def matrix(path: Path) -> None:
    np.lib.format.open_memmap(path, "w+", np.float32, (10_001, 10_001)).flush()


WRITERS: dict[str, Callable[[Path], None]] = {"too-many-cells.csv.gz": counts, "too-large-matrix.npy": matrix}


def report(*names: str) -> None:
    print("| File | CPU time | Memory | Outcome |\n|---|---|---|---|")
    for name in names or (*FILES, *WRITERS):
        with tempfile.TemporaryDirectory() as folder:
            if name in WRITERS:
                WRITERS[name](path := Path(folder, name))
            else:
                with (path := Path(folder, "table.csv")).open("w") as file:
                    file.writelines(FILES[name]())
            child = subprocess.run([sys.executable, "-c", READER, path], capture_output=True, text=True, check=False)
        print(f"| {name} | {child.stdout.strip() or child.stderr} |", flush=True)


if __name__ == "__main__":
    report(*sys.argv[1:])
