"""The one error that bad input raises."""

from collections.abc import Sequence


class InputError(ValueError):
    """Input that cupviz cannot use. The message names the place and the way out.

    Where one option settles the matter, `option` names it and `choices` lists its values.
    """

    def __init__(self, message: str, option: str | None = None, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)
