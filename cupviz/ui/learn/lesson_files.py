"""A lesson's text file: TOML settings between +++ lines, then parts that each start with `::: demo`.

A demo is a function in the module NAME_lesson. `{{name}}` stands for a fact that one has returned.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from cupviz.ui.runtime.shell import ASSETS

Facts = dict[str, object]
FOLDER = ASSETS / "lessons"


@dataclass(frozen=True)
class Lesson:
    title: str
    short: str
    page: str  # where its space opens, and with which query
    query: dict[str, str]
    question: str
    choices: list[str]
    answer: str  # filled in, it is one of the choices
    because: str
    parts: list[tuple[str, str]]  # a demonstration's name, and the text beside it


@cache
def lessons() -> dict[str, Lesson]:
    found = {}
    for path in sorted(FOLDER.glob("[0-9]*.md")):
        _, settings, body = path.read_text(encoding="utf-8").split("+++\n", 2)
        pieces = re.split(r"^::: (\w+)\n", body, flags=re.M)
        parts = list(zip(pieces[1::2], pieces[2::2], strict=True))
        found[path.stem.partition("-")[2]] = Lesson(**tomllib.loads(settings), parts=parts)
    return found


def filled(text: str, facts: Mapping[str, object]) -> str:
    text = re.sub(r"\{\{(\w+)\}\}", lambda match: str(facts[match[1]]), text)
    return re.sub(r"(\[[\d.]+,) ", "\\1\N{NO-BREAK SPACE}", text)  # an interval stays on one line
