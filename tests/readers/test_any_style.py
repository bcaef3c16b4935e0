"""Whatever the style of a file, its space comes back, or a question whose answer gives it."""

import os

import numpy as np
import pytest

import cupviz
from cupviz.loading import open_bytes
from cupviz.readers.reading import Options
from cupviz.spaces.space import appearance_of
from tests.readers import styles

TRIALS = int(os.environ.get("CUPVIZ_STYLES", 60))


def same_filtration(space, known):
    comparison = cupviz.compare(space, cupviz.Filtration(known.items()))
    return set(space.vertices) == set().union(*known) and not any(comparison.bottleneck.values())


KINDS = {
    "points": (styles.cloud, lambda space, known: np.array_equal(space.points, known)),
    "distances": (styles.matrix, lambda space, known: np.array_equal(space.matrix, known)),
    "edges": (styles.edge_list, lambda space, known: np.array_equal(space.matrix.toarray(), known)),
    "series": (styles.series, lambda space, known: np.array_equal(appearance_of(space).signal.ravel(), known)),
    "complex": (styles.filtration, same_filtration),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_space_comes_back(kind):
    (write, is_same), questions = KINDS[kind], 0
    for seed in range(TRIALS):
        contents, known = write(np.random.default_rng(seed))
        data = contents.encode() if isinstance(contents, str) else contents
        try:
            reading = open_bytes(data, f"seed {seed}", Options())
        except cupviz.InputError as error:
            assert error.option == "kind" and kind in error.choices and "--kind" in str(error), error
            questions += 1
        else:
            assert reading.kind == kind and is_same(reading.space, known), f"seed {seed}"
            assert "not evenly spaced" not in " ".join(reading.notes), f"seed {seed}"
        assert is_same(open_bytes(data, f"seed {seed}", Options(kind)).space, known), f"seed {seed}"
    assert questions <= TRIALS / 10
