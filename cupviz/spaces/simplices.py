"""Arrays of simplices: one a row, its vertices increasing."""

from itertools import combinations

import numpy as np


def colex_codes(rows: np.ndarray) -> np.ndarray:
    """Encode each row as one integer, so that equal rows get equal codes, in colexicographic order."""
    base = int(rows.max(initial=0)) + 1
    codes, bound = np.zeros(len(rows), np.int64), 1
    for column in rows.T[::-1]:
        if bound * base >= 2**63:
            codes, bound = np.unique(codes, return_inverse=True)[1], len(rows)
        codes, bound = codes * base + column, bound * base
    return codes


def distinct(rows: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct rows in colex order, the least value of each, and where each given row went."""
    codes, places = np.unique(colex_codes(rows), return_inverse=True)
    sample, least = np.empty(len(codes), np.int64), np.full(len(codes), np.inf)
    sample[places] = np.arange(len(rows))
    np.minimum.at(least, places, values)
    return rows[sample], least, places


def find_rows(rows: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The position of each row in the table, or -1."""
    places = np.unique(colex_codes(np.concatenate([table, rows])), return_inverse=True)[1]
    position = np.full(len(places), -1)
    position[places[: len(table)]] = np.arange(len(table))
    return position[places[len(table) :]]


def faces(rows: np.ndarray, dim: int) -> np.ndarray:
    """All faces of one dimension, (n, faces of each, dim + 1). Facet i is the one without vertex i."""
    subsets: np.ndarray = np.fromiter(combinations(range(rows.shape[1]), dim + 1), np.dtype((np.int32, (dim + 1,))))
    return rows[:, subsets[::-1]]


def orientation(rows: np.ndarray) -> np.ndarray:
    """The sign of the permutation that sorts each row."""
    sign = np.ones(len(rows), np.int64)
    for i, j in combinations(range(rows.shape[1]), 2):
        sign[rows[:, i] > rows[:, j]] *= -1
    return sign
