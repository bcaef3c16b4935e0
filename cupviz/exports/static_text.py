"""Plotly's fonts, colours and marked-up text, as Matplotlib takes them."""

import html
import re
from typing import Any

from matplotlib import font_manager
from matplotlib.mathtext import MathTextParser
from PIL import ImageColor

from cupviz.figures import style

POINTS = 0.75  # in a pixel, as in a browser
# These come with Matplotlib. Between them they have every sign that cupviz writes: the first lacks ⌣.
BUILT_IN_FONTS = ["DejaVu Sans", "STIXGeneral"]
GENERIC_FONTS = {"sans-serif": "DejaVu Sans", "serif": "STIXGeneral", "monospace": "DejaVu Sans Mono"}
_MATHEMATICS = re.compile(r"((?<!\\)\$.+?(?<!\\)\$)", re.DOTALL)


def colour(given: Any, default: str = "none") -> Any:
    """A CSS colour, or a sequence of them, as red, green, blue and opacity from 0 to 1."""
    if given is None:
        return default
    if not isinstance(given, str):
        return [colour(each) for each in given]
    if given.startswith("rgba"):
        red, green, blue, opacity = map(float, given[5:-1].split(","))
        return red / 255, green / 255, blue / 255, opacity
    return tuple(part / 255 for part in ImageColor.getrgb(given))


class Typesetter:
    """Sets the text of one figure in that figure's font, and adds what it cannot do to `problems`."""

    def __init__(self, font: Any, problems: list[str]) -> None:
        self.problems = problems
        self.zoom = (font.size or style.FONT_SIZE) / style.FONT_SIZE  # the sizes that cupviz chose follow the font's
        self._font = font
        self._families = self._installed(font.family)

    def _installed(self, wish: str | None) -> list[str]:
        """The fonts of a CSS list that this computer has, and then the built-in ones."""
        if wish in (None, style.FONT):
            return BUILT_IN_FONTS
        known = {font.name.lower(): font.name for font in font_manager.fontManager.ttflist} | GENERIC_FONTS
        names = [name.strip(" '\"").lower() for name in str(wish).split(",")]
        if not (found := [known[name] for name in names if name in known]):
            self.problems.append(
                f"The font {wish} is not installed, so {BUILT_IN_FONTS[0]} was used. 'serif' is always there."
            )
        return found + BUILT_IN_FONTS

    def settings(self) -> dict[str, Any]:
        """Matplotlib's settings that give mathematics the same font as the words."""
        if (family := self._families[0]) in BUILT_IN_FONTS:
            return {"mathtext.fontset": "stix" if family == "STIXGeneral" else "dejavusans"}
        family = re.sub(r"[-:,]", r"\\\g<0>", family)
        faces = {"rm": family, "it": f"{family}:italic", "bf": f"{family}:bold", "cal": "cmsy10"}
        return {"mathtext.fontset": "custom", "mathtext.fallback": "stix"} | {
            f"mathtext.{face}": name for face, name in faces.items()
        }

    def font(self, given: Any = None, is_ours: bool = False) -> dict[str, Any]:
        """The family, size and colour of some text. `is_ours` says that cupviz chose the size, not the user."""
        family, size, ink = (given and given[key] for key in ("family", "size", "color"))
        return {
            "family": self._installed(family) if family else self._families,
            "size": POINTS * (size * (self.zoom if is_ours else 1) if size else style.FONT_SIZE * self.zoom),
            "color": colour((self._font.color or style.INK) if ink in (None, style.INK) else ink),
        }

    def text(self, marked_up: object) -> str:
        """Plotly's text for Matplotlib. `$…$` is mathematics, but a dollar that `style.literal` escaped is not."""
        scripts = {"sup": "^", "sub": "_"}
        marked_up = re.sub(
            r"<(sup|sub)>(\w+)</\1>", lambda m: rf"${scripts[m[1]]}{{\mathrm{{{m[2]}}}}}$", str(marked_up)
        )
        parts = _MATHEMATICS.split(marked_up.replace("$$", "$"))
        cup = r"${\smile}$" if parts[1:] else "⌣"  # beside mathematics, Matplotlib takes no sign from a second font
        return "".join(self._formula(part) if i % 2 else _words(part).replace("⌣", cup) for i, part in enumerate(parts))

    def _formula(self, formula: str) -> str:
        try:
            MathTextParser("path").parse(formula)
        except ValueError:
            self.problems.append(f"Matplotlib cannot set {formula} as mathematics, so it was written as it stands.")
            return _words(formula)
        return formula

    def styled(self, marked_up: object, font: Any = None, is_ours: bool = False) -> dict[str, Any]:
        """The properties of a Matplotlib text. A tag for bold or italic holds for all of it."""
        weight, slant = ((font and font[key]) or self._font[key] or "normal" for key in ("weight", "style"))
        return {
            "text": self.text(marked_up),
            "weight": "bold" if "<b>" in str(marked_up) else weight,
            "style": "italic" if "<i>" in str(marked_up) else slant,
            **self.font(font, is_ours),
        }


def _words(marked_up: str) -> str:
    lines = re.sub(r"</?(b|i|em|span|sup|sub)\b[^>]*>", "", marked_up).replace(r"\$", "$").split("<br>")
    plain = "\n".join(re.sub(r"[\x00-\x1f]", " ", html.unescape(line)) for line in lines)
    return plain.replace("$", r"\$")
