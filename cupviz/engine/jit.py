"""How kernels are compiled and cached."""

import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


@cache
def _source_hash(module: str) -> str:
    """A hash of the files with kernels that those of a module may call: the engine's, and its own folder's.

    numba renews a cached kernel when its own file changes, but not when a kernel that it calls does.
    """
    engine = Path(__file__).parent
    folders = {engine, engine.joinpath(*module.split(".")[2:-1])}
    sources = (path.read_bytes() for folder in sorted(folders) for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if b"engine.jit import" in source)).hexdigest()[:8]


def _on_a_deep_stack(work: Callable[..., Any], *arguments: Any) -> Any:
    return work(*arguments)


# CPython keeps frames in chunks of 16 kB, and maps a new one for every call across the end of the last. Where that
# end falls in numba's type inference, compiling takes a quarter longer. One huge frame brings a chunk with room.
_on_a_deep_stack.__code__ = _on_a_deep_stack.__code__.replace(co_stacksize=2**16)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile and cache a function that Python calls. It allocates nothing, and so is spared reference counting."""
    function.__qualname__ += f"_{_source_hash(function.__module__)}"
    uncached = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        cached = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):  # no folder that may be written to: compile at each start
        return uncached
    through_cache = cached.compile

    def compile_anyhow(signature: Any) -> Any:
        try:
            return _on_a_deep_stack(through_cache, signature)
        except (OSError, EOFError, pickle.UnpicklingError):  # a full disk, or files that are damaged or another's
            if signature not in cached.overloads:
                uncached.compile(signature)
                cached.add_overload(uncached.overloads[signature])
            return through_cache(signature)

    cached.compile = compile_anyhow
    return cached


# Only kernels call these. Each inlined copy is optimised anew, so only the small ones are inlined.
inlined = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
subroutine = numba.njit(no_cpython_wrapper=True, **_OPTIONS)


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
