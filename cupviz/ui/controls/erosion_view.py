"""Two functions on one plane, with the slider that erodes them."""

from functools import partial

from cupviz.comparison import Comparison
from cupviz.figures.invariants.erosion import erosion_caption, erosion_figure, erosion_stops
from cupviz.notation import number
from cupviz.ui.runtime import charts
from cupviz.ui.runtime.components import mount


def erosion_chart(key: str, comparison: Comparison, height: int) -> None:
    stops, distance = erosion_stops(comparison), comparison.erosion_distance
    charts.chart(key, "Erosion", comparison, partial(erosion_figure, comparison, stops), height=height)
    if stops:
        slider = {
            "chart": key,
            "subject": str(id(comparison)),
            "captions": [erosion_caption(epsilon, distance) for epsilon in stops],
            "enough": stops.index(distance) if distance in stops else None,
            "mark": f"distance {number(distance, 3)}",
        }
        mount("erosion", f"{key}-slider", slider)
