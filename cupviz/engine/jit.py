"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

# numba renews a cached kernel when its own file changes, but not when a kernel that it calls does.
_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_EDITION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_EDITION}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # no folder that may be written to: compile at each start
        return numba.njit(nogil=True, **_OPTIONS, **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls, and that may allocate."""
    return _cached(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls, and that allocates nothing: it is spared reference counting."""
    return _cached(function, _nrt=False)


# Only kernels call these. Each inlined copy is optimised anew, so only the small ones are inlined.
step = numba.njit(_nrt=False, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
large_step = numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)
list_step = numba.njit(no_cpython_wrapper=True, **_OPTIONS)


class _Compilations(event.Listener):
    running = 0

    def on_start(self, event: Any) -> None:
        self.running += 1

    def on_end(self, event: Any) -> None:
        self.running -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def is_compiling() -> bool:
    return _compilations.running > 0
