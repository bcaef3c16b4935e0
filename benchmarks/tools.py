"""Each tool's barcode of a matrix. They import inside, so that a tool's memory holds none of the others."""

import numpy as np

Barcode = list[np.ndarray]


def ours(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf, field: int = 2) -> Barcode:
    import cupviz

    return cupviz.analyze(cupviz.DistanceMatrix(matrix), max_dim, field, "all", threshold).barcode


def ours_written_out(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf) -> int:
    """The whole job, and then the cocycle of the longest bar of each degree as an array."""
    import cupviz

    result = cupviz.analyze(cupviz.DistanceMatrix(matrix), max_dim, 2, "all", threshold)
    longest = {bar.dim: bar for bar in sorted(result.bars, key=lambda bar: bar.death - bar.birth) if bar.dim}
    return sum(len(result.cocycle(bar)) for bar in longest.values())


def ripser_py(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf) -> Barcode:
    from ripser import ripser

    return ripser(matrix, max_dim, threshold, distance_matrix=True, do_cocycles=True)["dgms"]


def giotto_ph(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf, collapse: bool = False) -> Barcode:
    from gph import ripser_parallel

    return ripser_parallel(matrix, max_dim, threshold, metric="precomputed", n_threads=1, collapse_edges=collapse)[
        "dgms"
    ]


def redzed(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf) -> Barcode:
    from redzed_tda import rips

    return rips(matrix, maxdim=max_dim, threshold=threshold)


def holos(matrix: np.ndarray, max_dim: int = 2, threshold: float = np.inf) -> Barcode:
    from holos_tda import rips_condensed

    above = matrix[np.triu_indices(len(matrix), 1)]
    bars = np.array(rips_condensed(above, max_dim, threshold if threshold < np.inf else None))
    return [bars[bars[:, 0] == dim, 1:] for dim in range(max_dim + 1)]
