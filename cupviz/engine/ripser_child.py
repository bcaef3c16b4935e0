"""Runs Ripser on an .npz from standard input. It gets a process of its own because it cannot be interrupted,
and takes its process down when it fails."""

import io
import sys
from typing import Any

import numpy as np
from ripser import ripser

if __name__ == "__main__":
    given = np.load(io.BytesIO(sys.stdin.buffer.read()))
    found = ripser(
        given["levels"],
        distance_matrix=True,
        do_cocycles=True,
        maxdim=int(given["max_dim"]),
        coeff=int(given["field"]),
        thresh=float(given["last"]),
    )
    arrays: dict[str, Any] = {}
    for dim, (bars, cocycles) in enumerate(zip(found["dgms"], found["cocycles"], strict=True)):
        arrays[f"bars{dim}"] = bars
        arrays[f"sizes{dim}"] = np.array([len(cocycle) for cocycle in cocycles], np.int64)
        arrays[f"terms{dim}"] = np.concatenate([np.empty((0, dim + 2), np.int64), *cocycles])
    np.savez(output := io.BytesIO(), **arrays)
    sys.stdout.buffer.write(output.getvalue())
