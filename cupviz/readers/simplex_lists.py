"""Complexes as text: our own format, GUDHI's .fsc, and the facet lists of GAP, Sage and Macaulay2."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.reading import Account, ColumnUse, Reading, ShownRow
from cupviz.readers.text import numbered_lines, to_number
from cupviz.spaces.constructions import closure
from cupviz.spaces.filtration import ConflictError, Filtration, generators

Entry = tuple[int, list[str], float]  # line, vertices, value
_GROUP = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_NESTED = re.compile(r"[\[{(]\s*[\[{(](?!\s*[\[{(])")
_NESTED_DEEPER = re.compile(r"[\[{(]([^\[\]{}()]*[\[{(]){2}|[\]})]([^\[\]{}()]*[\]})]){2}")
_VALUED_LIST = re.compile(
    r"\s*\(?[\[({]([^\[\](){}.]*)[\])}]\s*(?:->|[,;:\s])\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\)?,?\s*"
)
_TABLE_HEADER = re.compile(r"\b(simplex|simplices|filtration)\b", re.I)
_MONOMIALS = re.compile(r"\{([\w\s,]*\*[\w\s,*]*)\}|\|((?: +[A-Za-z]\w*)+) +\|")


def facet_reading(entries: Callable[[], Iterator[Entry]]) -> Reading:
    """Build a filtration. The entries are listed a second time only to find the lines of a conflict."""
    shown, listed = [], 0

    def checked() -> Iterator[tuple[list[str], float]]:
        nonlocal listed
        for listed, (line, vertices, value) in enumerate(entries(), start=1):
            if not vertices or len(set(vertices)) < len(vertices):
                raise InputError(
                    f"The simplex at line {line} {'repeats a' if vertices else 'has no'} vertex. Correct it."
                )
            if listed > limits.LISTED_SIMPLICES:
                raise InputError(f"The file lists more than the limit of {limits.LISTED_SIMPLICES:,} simplices.")
            if listed <= 6:
                shown.append(ShownRow(line, (" ".join(vertices[:20]), f"{value:.15g}")))
            yield vertices, limits.real_number(f"The value at line {line}", value)

    try:
        space = Filtration(checked())
    except ConflictError as error:
        first, second = (
            next(line for line, vertices, value in entries() if (set(vertices), value) == simplex)
            for simplex in error.simplices
        )
        raise InputError(f"See lines {first} and {second}. {error}") from None
    summary = f"A complex of dimension {space.dimension} on {len(space.vertices):,} vertices"
    columns = ColumnUse("simplex", "vertices", is_numeric=False), ColumnUse("enters at", "value")
    return Reading(
        space, "complex", summary, kinds=("complex",), account=Account(columns, tuple(shown), "line", listed)
    )


def _sample(text: str) -> list[str]:
    return [line[:2000] for _, line in islice(numbered_lines(text, "#"), 500)]


def _words(line: str) -> list[str]:
    """Return the words of a line that stand before its value."""
    return re.findall(r"[^\s,;]+", line.rpartition(":")[0] or line)


def _are_valued_lists(lines: list[str]) -> bool:
    """Whether most lines are as GUDHI prints a filtration: ([0, 1], 0.5), or [0, 1] -> 0.5."""
    return 2 * sum(bool(_VALUED_LIST.fullmatch(line)) for line in lines) > len(lines)


def _ends_in_label(line: str) -> bool:
    """Whether a line has measurements and then words, as in a table whose last cell is like "site: 1"."""
    *others, last = [to_number(word) is not None for word in _words(line)] or [True]
    has_decimals = sum(bool(re.fullmatch(r"-?\d+\.\d+", word)) for word in _words(line)) > 1  # they name no vertices
    return (any(others) and not last) or has_decimals


def one_to_a_line(text: str) -> str:
    """Put each pair of a printed list of (simplex, value), as from GUDHI, on its own line."""
    if not re.match(r"\s*\[\s*\(\[[^\[\]]*\],\s*[-+\d.]", text):
        return text
    return re.sub(r"\),\s*\(", ")\n(", text.strip()[1:].removesuffix("]"))


def _is_table_with_colons(text: str, lines: list[str], valued: list[str]) -> bool:
    """Whether rows of measurements explain the text better: they have decimals, and a colon only in some label."""
    whole_lines = [line[:2000] for _, line in islice(numbered_lines(text), 500) if not line.startswith("#")]
    has_decimals = 2 * sum(bool(re.search(r"\d[.,]\d", line)) for line in whole_lines) > len(whole_lines)
    has_values = 4 * sum(bool(re.search(r":\s*[^\s,;]*(,\d+)?\s*$", line)) for line in lines[1:]) >= len(lines)
    return bool(valued and all(map(_ends_in_label, valued))) or (has_decimals and not has_values and " : " not in text)


def _are_simplices_with_few_values(lines: list[str]) -> bool:
    if any(re.search(r"\d\.\d|[,;\"]", line.rpartition(":")[0] or line) for line in lines):
        return False
    bare = {word for line in lines if ":" not in line for word in line.split()}
    named = {word for line in lines if ":" in line for word in line.rpartition(":")[0].split()}
    if bare and all(word.lstrip("-").isdigit() for word in bare) and not any(map(str.isdigit, named)):
        return False  # a table under lines such as "Points: 49"
    if any(re.search(r"(^|\s)\S+:\s*[-+.\d]+\s*$|\s:", line) for line in lines):
        return True
    words = " ".join(lines).split()  # no values at all: names, of which many come back
    return bool(words) and all(to_number(word) is None for word in words) and len(set(words)) <= 0.7 * len(words)


def is_simplex_text(text: str, is_told: bool = False) -> bool:
    """Whether lines list simplices. If the kind says so, any text does, except a table with its own header."""
    lines = _sample(text)
    valued = [line for line in lines if re.search(r"(\s:|:\s)\s*[-+]?\d*[.,]?\d+([eE][-+]?\d+)?\s*$", line)]
    is_listed = _are_valued_lists(lines)  # commas cannot be separators then
    headers = [line for line in lines[:5] if _TABLE_HEADER.search(line)]
    if not valued and re.search("[;\t]" if is_listed else '[,;\t"]', "".join(headers)):
        return False
    if is_told or is_listed:
        return True
    if _is_table_with_colons(text, lines, valued):
        return False
    is_mostly_valued = valued and 2 * len(valued) >= len(lines) - 1 and ":" in lines[-1] + lines[len(lines) // 2]
    return bool(is_mostly_valued) or _are_simplices_with_few_values(lines)


def _is_title(line: str, vertices: set[str]) -> bool:
    """Whether a line's words are unlike the names of the vertices on the other lines."""
    words, given = _words(line), line.rpartition(":")[2] if ":" in line else ""
    if re.fullmatch(r"source target|from to|(number of )?(vertices|simplices)|dim(ension)?", " ".join(words).lower()):
        return not vertices.intersection(words) or len(words) > 1
    if not vertices or not words or to_number(given.replace(",", ".")) is not None:
        return False
    longest, has_capitals = max(map(len, vertices)), any(name != name.lower() for name in vertices)

    def is_unlike(word: str) -> bool:
        if all(map(str.isdigit, vertices)):
            return not word.isdigit()
        return len(word) > longest + 2 or (len(word) > 1 and word != word.lower() and not has_capitals)

    return 2 * len(vertices.intersection(words)) < len(words) and any(map(is_unlike, words))


def _plain_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines without comments. Those that GUDHI printed are rewritten as "0, 1 : 0.5"."""
    is_listed = _are_valued_lists(_sample(text))
    for number, line in numbered_lines(text, "#"):
        listed = _VALUED_LIST.fullmatch(line) if is_listed else None
        yield number, re.sub("['\"]", "", f"{listed[1]} : {listed[2]}") if listed else line


def _titles(text: str) -> list[ShownRow]:
    """Find up to three lines of prose above the simplices, and one below them."""
    lines, titles = list(islice(_plain_lines(text), 500)), []
    for top in range(min(3, len(lines) - 2), 0, -1):
        vertices = {word for _, line in lines[top:] for word in _words(line)}
        if all(_is_title(line, vertices) for _, line in lines[:top]):
            titles = lines[:top]
            break
    body, ends_in_value = lines[len(titles) : -1], ":" in text[-2000:].strip().rpartition("\n")[2]
    if len(lines) > 3 and all(":" in line for _, line in body) and not ends_in_value:
        number, last = deque(_plain_lines(text), 1)[0]
        vertices = {word for _, line in body for word in _words(line)}
        if ":" not in last and " " in last.strip() and _is_title(last, vertices):
            titles.append((number, last))
    return [ShownRow(number, (line[:200],), "text") for number, line in titles]


def _entry(number: int, line: str) -> Entry:
    vertices, colon, given = line.rpartition(":") if ":" in line else (line, "", "0")
    if not given.strip():
        raise InputError(
            f"At line {number}, {line.strip()!r:.60} has no value after its colon. Add one, as in ': 1.5'."
        )
    value = to_number(given.replace(",", "."))
    if value is None or (colon and re.search(r"(^|\s):|:(\s|$)", vertices)):
        raise InputError(f"At line {number}, {line.strip()!r:.60} is not of the form 'a b c : 1.5'. Correct it.")
    bracketed = _GROUP.fullmatch(vertices.strip())
    return number, re.findall(r"[^\s,;]+", (bracketed[1] if bracketed else vertices).replace(" -- ", " ")), value


def _may_numbers_be_values(lines: list[str]) -> bool:
    """Whether a number that ends a line without a colon is suspect: most lines have values, or vertices are words."""
    vertices = (word for line in lines for word in (_words(line) if ":" in line else _words(line)[:-1] or [line]))
    return 2 * sum(":" in line for line in lines) > len(lines) or all(to_number(word) is None for word in vertices)


def read_simplex_text(text: str, may_have_titles: bool = False) -> Reading:
    """Read lines such as "a b c : 1.5". One without a colon enters at 0."""
    titles = _titles(text) if may_have_titles else []
    skipped = {title.line for title in titles}
    sample = [line for number, line in islice(_plain_lines(text), 500) if number not in skipped]
    is_number_suspect = _may_numbers_be_values(sample)

    def entries() -> Iterator[Entry]:
        for number, line in (entry for entry in _plain_lines(text) if entry[0] not in skipped):
            _, names, _ = entry = _entry(number, line)
            ends_in_number = ":" not in line and len(names) > 1 and to_number(names[-1]) is not None
            if ends_in_number and (is_number_suspect or ("." in names[-1] and "." not in names[0])):
                raise InputError(
                    f"At line {number}, {names[-1]:.40} may be a value or a vertex. Put a colon before each value, "
                    "as in 'a b c : 1.5'. If it is a vertex, add ': 0'."
                )
            yield entry

    reading = facet_reading(entries)
    if not titles or not reading.account:
        return reading
    account = replace(
        reading.account, rows=tuple(sorted((*titles, *reading.account.rows))), left_out={"text": len(titles)}
    )
    notes = tuple(f"Line {title.line} was taken as a title, not as a simplex (--no-header)." for title in titles)
    return replace(reading, account=account, notes=notes)


def simplex_text(space: Filtration) -> str:
    """Write the shortest list that `read_simplex_text` reads back as the same filtration."""
    entries = [
        entry
        for rows, values in generators(closure(space))
        for entry in zip(values.tolist(), rows.tolist(), strict=True)
    ]
    return "".join(
        f"{' '.join(str(space.vertices[vertex]) for vertex in row)} : {repr(value).removesuffix('.0')}\n"
        for value, row in sorted(entries, key=lambda entry: (entry[0], len(entry[1]), entry[1]))
    )


def is_fsc(text: str) -> bool:
    rows = [line.split() for line in _sample(text)]
    return len(rows) > 3 and len(set(map(len, rows))) > 1 and all(row[0] == str(len(row) - 3) for row in rows)


def read_fsc(text: str) -> Reading:
    def entries() -> Iterator[Entry]:
        for number, line in numbered_lines(text, "#"):
            dim, *words = line.split()
            if not words or dim != str(len(words) - 2) or (value := to_number(words[-1])) is None:
                raise InputError(f"At line {number}, {line.strip()!r:.60} is not of the form 'dim v0 … vk value'.")
            yield number, words[:-1], value

    return facet_reading(entries)


def _listing(text: str) -> str:
    """Remove comments, and what is printed before the facets."""
    text = re.sub(r"(#|--\s)[^\n]*", "", text).replace("\\\n", "")
    if found := re.search(r"\band facets\s*(?=\{)", text):
        return "\n" * text.count("\n", 0, found.end()) + text[found.end() :]
    return text


def is_bracketed(text: str) -> bool:
    start = _listing(text[:20_000]).lstrip()
    lines = _sample(start)
    is_header_only = len(lines) > 2 and not re.search(r"[\[\](){}|*]", "".join(lines[2:]))
    if is_header_only or _are_valued_lists(lines):
        return False
    found = (
        _NESTED.search(start[:300])
        or re.match(r"(\[\s*){3}", start)
        or (_MONOMIALS.search(start) if "," not in start or "{" in start else None)
    )
    return found is not None and start.count("\n", 0, found.start()) <= 2 and start.count("|") in (0, 2)


def bracketed_rows(text: str) -> list[tuple[int, list[str]]]:
    """Return the inner lists of a list of lists, or the variables of each monomial, with their lines."""
    text = _listing(text)
    if not (nested := _NESTED.search(text)):
        monomials = _MONOMIALS.search(text)
        assert monomials
        line = text.count("\n", 0, monomials.start()) + 1
        if monomials[1]:
            return [(line, re.findall(r"\w+", term)) for term in monomials[1].split(",")]
        return [(line, re.findall(r"[A-Za-z](?:_?\d+)?", term)) for term in monomials[2].split()]
    rows, end = [], nested.start() + 1
    line = text.count("\n", 0, end) + 1
    for group in _GROUP.finditer(text, end):
        if not re.fullmatch(r"[\s,]*", text[end : group.start()]):
            break
        line += text.count("\n", end, group.start())
        rows.append((line, [word.strip("'\"") for word in re.findall(r"[^\s,]+", group[1])]))
        line, end = line + group[1].count("\n"), group.end()
    if not re.fullmatch(r"[\s,]*[\]})][\s;)]*(o\d+ : \w+\s*)?", text[end:]):
        if sum(map(text.count, "[{(")) == sum(map(text.count, "]})")) and _NESTED_DEEPER.search(text):
            raise InputError(
                "These lists are nested more than two deep. Give one list of lists, such as [[1,2,3], [2,3,4]], or "
                "save a volume as .npy."
            )
        raise InputError(
            f"The list breaks off after line {line}, at {text[end:].strip()!r:.40}. Give one whole list of lists, "
            "such as [[1,2,3], [2,3,4]]."
        )
    return rows


def read_facets(rows: list[tuple[int, list[str]]]) -> Reading:
    return replace(facet_reading(lambda: ((line, words, 0.0) for line, words in rows)), kinds=("complex", "points"))
