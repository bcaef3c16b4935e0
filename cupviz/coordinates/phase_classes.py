"""The cohomology classes of angles that are known already, as a recording's phases are."""

from itertools import product

import numpy as np

from cupviz.invariants.ring import Vector


def classes_of_phases(phases: np.ndarray, angles: np.ndarray, classes: list[Vector]) -> list[Vector]:
    """Write each of the (landmarks, k) phases as a sum of the (landmarks, k) angles, whose classes are known.

    Both are given as complex numbers of size 1.
    """
    sums = np.array(list(product(range(-2, 3), repeat=len(classes))))
    fits = np.abs(phases.conj().T @ np.exp(1j * np.angle(angles) @ sums.T))
    bars = sorted({bar for terms in classes for bar in terms})
    table = sums[fits.argmax(axis=1)] @ [[terms.get(bar, 0) for bar in bars] for terms in classes]
    return [{bar: c for bar, c in zip(bars, row, strict=True) if c} for row in table.tolist()]
