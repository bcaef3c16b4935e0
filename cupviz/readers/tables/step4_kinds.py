"""Step 4: each kind says how well the columns fit it, and why. One clear fit is taken. Two is a question."""

from cupviz.errors import InputError
from cupviz.readers.reading import KINDS
from cupviz.readers.tables.as_complex import complex_fits
from cupviz.readers.tables.as_edges import edge_fits
from cupviz.readers.tables.as_image import read_image
from cupviz.readers.tables.as_matrix import matrix_fits
from cupviz.readers.tables.as_points import read_points
from cupviz.readers.tables.fits import Case, Outcome

TABLE_KINDS = tuple(kind for kind in KINDS if kind != "height")
_JUDGES = {edge_fits: ("edges",), matrix_fits: ("distances", "correlations", "edges"), complex_fits: ("complex",)}


def outcome_of(case: Case) -> Outcome:
    """Any table of numbers fits points or a series, so those are taken where nothing else fits."""
    case.options.kind_among("a table", *TABLE_KINDS)
    if case.options.kind == "image":
        return read_image(case)
    if told := case.options.kind:
        fits = (fit for judge, kinds in _JUDGES.items() if told in kinds for fit in judge(case) if fit.kind == told)
        if fit := next(fits, None):
            return fit.read()
        if told not in ("points", "series"):
            raise InputError(f"No columns of this table hold {told}. Choose another kind (--kind).", "kind")
        return read_points(case)
    found = [fit for judge in _JUDGES for fit in judge(case)]
    clear = [fit for fit in found if fit.is_clear]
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
