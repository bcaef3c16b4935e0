"""Sentences must claim no more than was computed."""

import pytest

import cupviz
from cupviz.exports.report import report_html
from cupviz.prose import summary
from cupviz.prose.comparisons import verdict
from cupviz.prose.overview import comparison_text


@pytest.mark.parametrize("write", [comparison_text, report_html])
def test_a_comparison_says_that_bars_were_dropped(write):
    spaces = cupviz.example("two-discs"), cupviz.example("two-discs", fill_first=1.9, fill_second=2.9)
    trimmed, whole = cupviz.compare(*spaces, min_persistence=1.95), cupviz.compare(*spaces)
    assert (trimmed.erosion_distance, whole.erosion_distance) == pytest.approx((1, 0.1))
    assert "no counterpart in B, as far as the kept bars show" in write(trimmed) and "by up to 0.975" in write(trimmed)
    assert "kept bars" not in write(whole)


def test_equal_functions_are_claimed_only_for_the_degrees_computed():
    torus, wedge = cupviz.example("torus"), cupviz.example("wedge")
    cut = cupviz.compare(torus, wedge, max_dim=1)
    assert verdict(cut).reason.endswith("function up to degree 1.") and "Degrees above 1" in comparison_text(cut)
    assert verdict(cupviz.compare(torus, torus)).reason.endswith("the same cup-length function.")


def test_a_product_that_is_cut_off_is_not_called_short():
    result = cupviz.analyze(cupviz.example("geodesic-torus", m=15), landmarks=220, threshold=1.2)
    assert summary.remarks(result)[0].endswith("raise the threshold.")


def test_a_value_that_the_degree_cap_may_have_lowered_says_so():
    capped, whole = (cupviz.analyze(cupviz.example("rp2-product"), max_dim=degree) for degree in (2, 4))
    assert "is 2 up to degree 2, because" in summary.explain(capped, 3, 4)
    assert "is 4, because" in summary.explain(whole, 3, 4)
    assert "up to degree 2" in str(verdict(cupviz.compare(capped, cupviz.example("torus"))))
