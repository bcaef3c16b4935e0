"""Steenrod squares on Explore and Compare, and suspensions and cones in the builder."""

import pytest

from cupviz.ui.controls.source import Source
from tests.ui.test_pages import text_of

pytestmark = pytest.mark.slow


def test_another_field_gets_the_plain_barcode_and_the_reason(open_page):
    text = text_of(open_page("explore", source="example:lens,p=6", bars="steenrod", field=3))
    assert "Steenrod squares exist over Z/2 only" in text


def test_a_step_becomes_a_suspension_then_a_cone_and_a_wedge_again(open_page):
    app = open_page("explore", source=Source.built([{"shape": "rp2"}, {"shape": "sphere", "n": 4}]))
    for join, title in (("suspension", "Σ(RP²)"), ("cone", "C(RP²)"), ("wedge", "RP² ∨ circle")):
        (box,) = [box for box in app.selectbox if box.label == "Join of step 2"]
        app = box.set_value(join).run()
        assert not app.exception and f"<h1>{title}" in text_of(app)


def test_compare_offers_a_pair_that_only_the_squares_tell_apart(open_page):
    (box,) = [box for box in open_page("compare", a="example:rp2", b="example:disc").selectbox if "pairs" in box.label]
    assert "Sq² in H⁵ has 1 bar" in text_of(box.set_value("ΣCP² and S³ ∨ S⁵").run())
