"""Legends stay inside their plots, however wide the labels of the axes are."""

from cupviz.ui.controls.source import Source

LARGE = str(Source("simplices", "a b : 1234567\nb c : 1234567\na c : 2345678\na b c : 3456789"))


def test_seven_digit_scales_leave_the_legend_above_the_axis(visit):
    visitor = visit(width=1280, height=720)
    for page, label, query in (("", "Cup-length function", {"source": LARGE}), ("compare", "Erosion", {"a": LARGE})):
        visitor.go(page, threshold=4567891, **query)
        chart = visitor.page.locator(f".cv-chart[aria-label^='{label}']").first
        legend, axis = chart.locator(".legend").bounding_box(), chart.locator(".xlines-above").bounding_box()
        assert axis["y"] - 30 < legend["y"] + legend["height"] <= axis["y"] + 1
