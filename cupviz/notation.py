"""How numbers, intervals, products and lists are written for people."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_TO_SUBSCRIPTS = str.maketrans("0123456789", SUBSCRIPTS)


def superscript(number: int) -> str:
    return str(number).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def subscript(number: int) -> str:
    return str(number).translate(_TO_SUBSCRIPTS)


def number(value: float, digits: int = 4) -> str:
    if math.isinf(value):
        return "∞"
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")


def interval(birth: float, death: float, threshold: float | None = None, digits: int = 4) -> str:
    """[b, d), or [b, T] for one that is cut off. Different ends never print alike."""
    end, bracket = (threshold, "]") if threshold is not None and math.isinf(death) else (death, ")")
    while digits < 17 and birth != end and number(birth, digits) == number(end, digits):
        digits += 1
    return f"[{number(birth, digits)}, {number(end, digits)}{bracket}"


def cup(names: Iterable[str]) -> str:
    return "⌣".join(names)


def signed(coefficient: int, field: int) -> int:
    return coefficient - field if 2 * coefficient > field else coefficient


def linear(vector: Mapping[str, int], field: int) -> str:
    terms = [(signed(coefficient, field), name) for name, coefficient in vector.items()]
    text = " ".join(f"{'−' if c < 0 else '+'} {abs(c) if abs(c) > 1 else ''}{name}" for c, name in terms)
    return "0" if not text else text[2:] if text[0] == "+" else "−" + text[2:]


def latex(text: str) -> str:
    """Names of bars, and their products and combinations, as LaTeX's mathematics."""

    def greek(match: re.Match[str]) -> str:
        return "\\" + unicodedata.name(match[0]).split()[-1].lower().replace("lamda", "lambda") + " "

    digits = str.maketrans(SUBSCRIPTS, "0123456789")
    text = re.sub(f"[{SUBSCRIPTS}]+", lambda match: f"_{{{match[0].translate(digits)}}}", text)
    text = re.sub("[α-ξπ-ω]", greek, text).replace("⌣", r" \smile ").replace("·", r"\cdot").replace("−", "-")
    return " ".join(text.split()).replace(" _", "_")


def column_title(name: str) -> str:
    """Give a column's name as a reader should see it. One without a heading is named by its number."""
    return f"column {name}" if name.isdecimal() else name


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shortened(name: str) -> str:
    return name if len(name) <= 80 else f"{name[:40]}…{name[-39:]}"


def first_few(items: Sequence[str], most: int, separator: str = ", ") -> str:
    return separator.join(map(shortened, items[:most])) + (" …" if len(items) > most else "")
