"""The multiplication table at one scale, as a mapping, as text and as LaTeX."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from cupviz import notation
from cupviz.invariants.named_ring import Bar

MOST_COLUMNS = 12  # that fit across a page


@dataclass(frozen=True)
class MultiplicationTable(Mapping[tuple[str, str], dict[str, int]]):
    """The products of the bars alive at one scale: `table["α", "β"]` is `{"γ": 1}`, or `{}` for zero.

    It holds the pairs whose degrees add up to max_dim at most.
    """

    scale: float
    field: int
    max_dim: int
    bars: tuple[Bar, ...]
    _nonzero: dict[tuple[str, str], dict[str, int]]
    _is_whole_ring: bool = False  # so the products above max_dim are 0

    @cached_property
    def _dims(self) -> dict[str, int]:
        return {bar.name: bar.dim for bar in self.bars}

    def __getitem__(self, pair: tuple[Bar | str, Bar | str]) -> dict[str, int]:
        x, y = (bar.name if isinstance(bar, Bar) else bar for bar in pair)
        if self._dims[x] + self._dims[y] > self.max_dim:
            raise KeyError(pair)
        return dict(self._nonzero.get((x, y), {}))

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return ((x.name, y.name) for x, y in product(self.bars, self.bars) if x.dim + y.dim <= self.max_dim)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        lines = [
            f"{notation.cup(pair)} = {notation.linear(value, self.field)}" for pair, value in self._nonzero.items()
        ]
        return "\n".join([*lines, f"{'All other' if lines else 'All'} products up to degree {self.max_dim} are 0."])

    def to_latex(self) -> str:
        """The table as a LaTeX `tabular` that needs no package: row times column, for the bars below `max_dim`.

        Of more than 12 such bars, those whose products are all 0 are left out. If more than 12 remain, the products
        that are not 0 are listed, one a row. Comments give the scale and the field.

        Example:
            >>> table = cupviz.analyze(cupviz.example("torus")).multiplication_table(2)
            >>> print(table.to_latex().splitlines()[-3])
            $\\alpha$ & $0$ & $\\gamma$ \\\\
        """
        names = [bar.name for bar in self.bars if bar.dim < self.max_dim]
        scale = repr(float(self.scale)).removesuffix(".0")  # in full: just below a birth, the table is another
        comments = [f"Cup products at scale {scale}, over Z/{self.field}, up to degree {self.max_dim}."]
        if len(names) > MOST_COLUMNS:
            factors = {name for pair in self._nonzero for name in pair}
            names = [name for name in names if name in factors]
            comments.append("The products that are not shown are 0.")
        if len(names) > MOST_COLUMNS:
            rows = [["x", "y", "x⌣y"], *([x, y, self._cell(x, y)] for x, y in self._nonzero)]
        else:
            rows = [["⌣", *names], *([x, *(self._cell(x, y) for y in names)] for x in names)]
        if any("·" in row for row in rows):
            comments.append("A dot stands for a product of a higher degree, which was not computed.")
        head, *body = (" & ".join(f"${notation.latex(cell)}$" for cell in row) + r" \\" for row in rows)
        columns = "cc|c" if len(names) > MOST_COLUMNS else "c|" + "c" * len(names)
        lines = [rf"\begin{{tabular}}{{{columns}}}", head, r"\hline", *body, r"\end{tabular}", ""]
        return "\n".join([*(f"% {comment}" for comment in comments), *lines])

    def _cell(self, x: str, y: str) -> str:
        if (x, y) in self:
            return notation.linear(self[x, y], self.field)
        return "0" if self._is_whole_ring else "·"
