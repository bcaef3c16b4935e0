"""A page's state, which lives in its URL."""

from collections.abc import Callable, Collection
from typing import Any, NoReturn, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cupviz import limits
from cupviz.errors import InputError

T = TypeVar("T")
LONGEST = 30_000  # characters of one value; servers refuse much longer addresses


class BadLink(Exception):
    """The URL holds something that no control of the page could have put there."""


def keep_state() -> None:
    """Mark the session as newer than the address. Every callback that sets nothing must call this.

    A click that closely follows a change still brings the old address, which would pass for the Back button.
    """
    st.session_state["held"]["is_ahead"] = True


class Link:
    """The session holds the values and the URL mirrors them, because a browser's copy lags behind quick clicks."""

    status: DeltaGenerator  # the top of the page, for progress and errors

    def __init__(self, page: str) -> None:
        self.page, given = page, st.query_params.to_dict()
        # Callbacks change only this plain dict: a newer run can stop them halfway at any use of `st.session_state`.
        self.held: dict[str, Any] = st.session_state.setdefault("held", {})
        self._values: dict[str, str] = self.held.setdefault(f"link:{page}", {})
        self._handled: dict[str, Any] = self.held.setdefault("handled", {})  # what each control last showed or gave
        self._controls: dict[str, Callable[[Any], object]] = {}
        has_stayed, self.held["page"] = self.held.get("page") == page, page
        is_ahead = has_stayed and self.held.get("is_ahead")
        if not is_ahead and (given or has_stayed) and given != self._mirror():  # a new address, or the Back button
            self._values.clear()
            self._values.update(given)
        self.update_address()

    def update_address(self) -> None:
        """Write the values into the URL. Every run starts with this, also that of a fragment."""
        self.held["is_ahead"] = False
        if st.query_params.to_dict() != self._mirror():
            st.query_params.from_dict(self._mirror())

    def _mirror(self) -> dict[str, str]:
        return {name: value if len(value) <= LONGEST else "too-long" for name, value in self._values.items()}

    def get(self, name: str, parse: Callable[[str], T], default: T) -> T:
        if name not in self._values:
            return default
        try:
            return parse(self._values[name])
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
            reason = f" {error}" if isinstance(error, InputError) else ""
            raise BadLink(f"This link's {name}={self._values[name][:60]} cannot be used.{reason}") from None

    def choice(self, name: str, options: Collection[T], default: T) -> T:
        return self.get(name, {str(option): option for option in options}.__getitem__, default)

    def set(self, /, **values: object) -> None:
        """Change some values, in a callback or before a rerun. None removes a value."""
        for name, value in values.items():
            if value is None:
                self._values.pop(name, None)
            else:
                self._values[name] = str(value)
        self.held["is_ahead"] = True
        self.held.pop(f"complaint:{self.page}", None)

    def reset(self, **values: object) -> None:
        self._values.clear()
        self.set(**values)

    def give_up(self, error: BadLink, names: Collection[str] = ()) -> NoReturn:
        """Drop some values, or all, and say why."""
        self.set(**dict.fromkeys(names or list(self._values)))
        self.held[f"complaint:{self.page}"] = str(error)
        st.rerun()

    @property
    def complaint(self) -> str:
        """Why the link was given up. It stands until the user changes something."""
        return self.held.get(f"complaint:{self.page}", "")

    def control(
        self,
        widget: Callable[..., Any],
        label: str,
        key: str,
        value: Any,
        change: Callable[[Any], object],
        /,
        **options: Any,
    ) -> None:
        """Show a widget with `value`, and hand what the user makes of it to `change`."""
        key, session = f"{key}:{self.page}", st.session_state
        self._controls[key], handled = change, self._handled.setdefault(key, value)
        # When one rerun overtakes another, Streamlit keeps the user's new value but can drop its callback.
        if key in session and session[key] != handled == value:
            self.take_edits()
            st.rerun()
        if key not in session or session[key] != value:
            session[key] = value
        self._handled[key] = value
        widget(label, key=key, on_change=self.take_edits, **options)

    def take_edits(self) -> None:
        """Apply the widgets' edits. The lowest on the page goes first, since a choice above may remove its control."""
        self.held["is_ahead"] = True
        for key, change in reversed(self._controls.items()):
            if key in st.session_state and (new := st.session_state[key]) != self._handled[key]:
                self._handled[key] = new
                self.set()
                change(new)

    def option(
        self, widget: Callable[..., Any], label: str, name: str, options: Collection[T], default: T, **more: Any
    ) -> T:
        """Show a widget for one of a few values, which is kept under `name`. A second such widget needs a `key`."""
        value, key = self.choice(name, options, default), more.pop("key", name)
        more |= {} if widget in (st.toggle, st.checkbox) else {"options": list(options)}
        more |= {"required": True} if widget in (st.segmented_control, st.pills) else {}
        self.control(widget, label, key, value, lambda new: self.set(**{name: None if new == default else new}), **more)
        return value


def finite(text: str) -> float:
    return limits.real_number("It", float(text))
