"""The slider that grows the complex, and its Play button."""

from functools import partial
from typing import Any

from cupviz import notation
from cupviz.invariants.result import settings_of
from cupviz.ui.explore.focus import Focus, scale_stops
from cupviz.ui.runtime import charts
from cupviz.ui.runtime.components import mount

FEW = 10  # with fewer stops, each is a stage that the audience needs time to see
STAGE_MILLISECONDS, STEP_MILLISECONDS = 1000, 50


def slider(focus: Focus) -> None:
    """Show the slider. The browser moves the live figures by itself, and then reports the scale."""
    link, token = focus.link, charts.token(focus.result)
    stops = charts.remembered(focus.result, "stops", partial(scale_stops, focus.result))
    digits = next((d for d in range(4, 17) if len({notation.number(stop, d) for stop in stops}) == len(stops)), 17)
    labels = {notation.number(stop, digits): stop for stop in [*stops, focus.scale]}
    stops = sorted(labels.values())

    def moved(report: dict[str, Any]) -> None:
        if report.get("token") == token and report.get("id") != link.held.get("slider"):
            link.held["slider"] = report.get("id")
            link.set(scale=settings_of(focus.result).checked_scale(report["scale"]))

    data = {
        "token": token,
        "stops": stops,
        "labels": sorted(labels, key=labels.__getitem__),
        "stop": stops.index(focus.scale),
        "isChosen": link.get("scale", bool, False),
        "heard": link.held.get("slider"),
        "pause": STAGE_MILLISECONDS if len(stops) < FEW else STEP_MILLISECONDS,
    }
    mount("slider", "slider", data, moved)
