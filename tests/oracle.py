"""Cup-length from its definition, by linear algebra on H*(X_b) → H*(X_a). It shares no code with cupviz."""

from itertools import combinations, pairwise, product

import numpy as np


def row_reduce(matrix, p):
    """The reduced row echelon form without its zero rows, and its pivot columns."""
    matrix, pivots = np.array(matrix, dtype=np.int64) % p, []
    for column in range(matrix.shape[1]):
        row = len(pivots)
        below = np.flatnonzero(matrix[row:, column])
        if len(below):
            matrix[[row, row + below[0]]] = matrix[[row + below[0], row]]
            matrix[row] = matrix[row] * pow(int(matrix[row, column]), -1, p) % p
            others = np.setdiff1d(np.flatnonzero(matrix[:, column]), [row])
            matrix[others] = (matrix[others] - np.outer(matrix[others, column], matrix[row])) % p
            pivots.append(column)
    return matrix[: len(pivots)], pivots


class Stage:
    """The cochains of the complex at one scale, as row vectors."""

    def __init__(self, values, scale, max_dim, p):
        self.p = p
        self.simplices = [
            sorted(s for s, value in values.items() if value <= scale and len(s) == k + 1) for k in range(max_dim + 2)
        ]
        self.index = {s: i for layer in self.simplices for i, s in enumerate(layer)}
        self.coboundary = [self._coboundary(k) for k in range(max_dim + 1)]
        self.exact = [(np.zeros((0, len(self.simplices[0])), int), [])] + [
            row_reduce(d, p) for d in self.coboundary[:-1]
        ]
        self.classes = [self.span(self._cocycles(k), k) for k in range(max_dim + 1)]

    def _coboundary(self, k):
        matrix = np.zeros((len(self.simplices[k]), len(self.simplices[k + 1])), int)
        for j, simplex in enumerate(self.simplices[k + 1]):
            for i in range(k + 2):
                matrix[self.index[simplex[:i] + simplex[i + 1 :]], j] = (-1) ** i
        return matrix

    def _cocycles(self, k):
        rows, pivots = row_reduce(self.coboundary[k].T, self.p)
        free = [column for column in range(rows.shape[1]) if column not in pivots]
        kernel = np.zeros((len(free), rows.shape[1]), int)
        kernel[range(len(free)), free] = 1
        kernel[:, pivots] = -rows[:, free].T
        return kernel

    def span(self, cocycles, k):
        """A basis of the classes that some cocycles span."""
        cocycles = np.array(cocycles, dtype=np.int64).reshape(len(cocycles), len(self.simplices[k]))
        rows, pivots = self.exact[k]
        return row_reduce(cocycles - cocycles[:, pivots] @ rows, self.p)[0]

    def restrict(self, later, cochains, k):
        return cochains[:, [later.index[s] for s in self.simplices[k]]]

    def cup(self, x, i, y, j):
        return np.array([x[self.index[s[: i + 1]]] * y[self.index[s[i:]]] for s in self.simplices[i + j]], int)

    def square(self, x, n, k):
        """Sqᵏ of a cocycle of degree n over Z/2, by Steenrod's cup-i product with i = n − k.

        i + 1 vertices cut a simplex into overlapping stretches, which go to the two factors in turn.
        """
        values = []
        for s in self.simplices[n + k]:
            total = 0
            for cuts in combinations(range(len(s)), n - k + 1) if k <= n else ():
                stretches = [s[a : b + 1] for a, b in pairwise((0, *cuts, len(s)))]
                left, right = sum(stretches[::2], ()), sum(stretches[1::2], ())
                if len(left) == len(right):
                    total += x[self.index[left]] * x[self.index[right]]
            values.append(total % 2)
        return values

    def vector(self, rows, k):
        """A cochain from rows (vertices…, coefficient); simplices that have not entered are left out."""
        cochain = np.zeros(len(self.simplices[k]), int)
        for *vertices, coefficient in rows.tolist():
            if (simplex := tuple(sorted(vertices))) in self.index:
                cochain[self.index[simplex]] = coefficient
        return cochain


class Oracle:
    def __init__(self, values, max_dim, p):
        """`values` maps every simplex, an increasing tuple, to when it enters."""
        self.max_dim, self.scales = max_dim, sorted(set(values.values()))
        self.stages = {scale: Stage(values, scale, max_dim, p) for scale in self.scales}

    def intervals(self):
        return [(a, b) for a in self.scales for b in self.scales if a <= b]

    def images(self, a, b):
        early, late = self.stages[a], self.stages[b]
        return {k: early.span(early.restrict(late, late.classes[k], k), k) for k in range(self.max_dim + 1)}

    def square_rank(self, a, b, k, degree):
        """The rank of the part of the image of Sqᵏ, in one degree, that lasts from a to b."""
        stage, n = self.stages[a], degree - k
        classes = stage.span(stage.restrict(self.stages[b], self.stages[b].classes[n], n), n) if n >= 0 else ()
        return len(stage.span([stage.square(x, n, k) for x in classes], degree))

    def ranks(self, a, b):
        """For ℓ = 1, 2, … while there are any: by degree, the rank of the ℓ-fold products that last from a to b."""
        stage, single = self.stages[a], self.images(a, b)
        del single[0]
        level, ranks = single, []
        while any(map(len, level.values())):
            ranks.append({k: len(basis) for k, basis in level.items()})
            level = {
                k: stage.span(
                    [stage.cup(x, i, y, k - i) for i in range(1, k) for x, y in product(level[i], single[k - i])], k
                )
                for k in single
            }
        return ranks


def closed(entries):
    """Every face, entering with its earliest coface."""
    values = {}
    for simplex, value in entries:
        for size in range(1, len(simplex) + 1):
            for face in combinations(sorted(simplex), size):
                values[face] = min(value, values.get(face, value))
    return values


def rips(matrix, top, threshold=np.inf):
    subsets = (s for size in range(1, top + 2) for s in combinations(range(len(matrix)), size))
    diameters = {s: float(matrix[np.ix_(s, s)].max()) for s in subsets}
    return {s: value for s, value in diameters.items() if value <= threshold and value < np.inf}
