"""Step 4: each kind says how well the columns fit it, and why. One clear fit is taken. Two is a question."""

from cupviz.errors import InputError
from cupviz.readers.reading import KINDS, Verdict
from cupviz.readers.tables.as_complex import complex_fits
from cupviz.readers.tables.as_edges import edge_fits
from cupviz.readers.tables.as_image import read_image
from cupviz.readers.tables.as_matrix import matrix_fits
from cupviz.readers.tables.as_points import read_points
from cupviz.readers.tables.fits import Case, Outcome

TABLE_KINDS = tuple(kind for kind in KINDS if kind != "height")
_KINDS_OF = {edge_fits: ["edges"], matrix_fits: ["distances", "correlations", "edges"], complex_fits: ["complex"]}


def _read_as(case: Case, kind: str) -> Outcome:
    if kind in ("image", "points", "series"):
        return read_image(case) if kind == "image" else read_points(case)
    fits = (fit for fits_of, kinds in _KINDS_OF.items() if kind in kinds for fit in fits_of(case) if fit.kind == kind)
    if not (fit := next(fits, None)):
        raise InputError(f"No columns of this table hold {kind}. Choose another kind (--kind).", "kind")
    return fit.read()


def choose_kind_and_read(case: Case) -> Outcome:
    """Read a table as the kind that is given, or that clearly fits. Where none fits, it holds points or a series."""
    if case.options.kind:
        return _read_as(case, case.options.kind_among("a table", *TABLE_KINDS))
    found = [fit for fits_of in _KINDS_OF for fit in fits_of(case)]
    clear = [fit for fit in found if fit.verdict >= Verdict.CLEAR]
    if case.options.weights or case.options.shortest_paths:  # these say that a graph is meant
        clear = [fit for fit in found if fit.kind == "edges"] or clear
    if len(clear) == 1:
        return clear[0].read()
    if not found:
        return read_points(case)
    fallback = "series" if found[0].kind == "distances" else "points"
    kinds = list(dict.fromkeys([fit.kind for fit in clear or found] + ([] if clear else [fallback])))
    reasons = ". ".join(fit.why for fit in clear or found) + (", or points" if "points" in kinds else "")
    raise InputError(f"{reasons}. Set kind to {' or to '.join(kinds)} (--kind).", "kind", kinds)
