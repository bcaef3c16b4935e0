"""Sets of vertices as rows of bits, worked on 256 at a time.

LLVM leaves loops over a few words scalar, and a loop that stops at the first member mispredicts its exit. So the
vector instruction is spelt out, and every loop runs to its end.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from cupviz.engine.jit import inlined

NONE = -1
LANES = 4  # words in a vector


def empty_sets(count: int, size: int) -> np.ndarray:
    return np.zeros((count, words_for.py_func(size)), np.int64)


@inlined
def words_for(size: int) -> int:
    return (size + 64 * LANES - 1) // (64 * LANES) * LANES


@intrinsic
def _and(_: Any, out: Any, left: Any, right: Any, flip: Any, start: Any) -> Any:
    """One vector of out = left & right, or of left & ~right if flipped. Returns a bit for each word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.IntType(64), LANES)
        rows = (context.make_array(signature.args[i])(context, builder, values[i]) for i in range(3))
        out, left, right = (builder.bitcast(builder.gep(row.data, values[4:]), vector.as_pointer()) for row in rows)
        others = builder.load(right, align=8)
        flipped = builder.select(values[3], builder.not_(others), others)
        builder.store(words := builder.and_(builder.load(left, align=8), flipped), out, align=8)
        filled = builder.bitcast(builder.icmp_signed("!=", words, vector(None)), ir.IntType(LANES))
        return builder.zext(filled, ir.IntType(64))

    return types.int64(out, left, right, types.boolean, types.int64), generate


@inlined
def _least(members: np.ndarray, start: int, filled: int) -> int:
    index = start + trailing_zeros(filled)
    return index << 6 | trailing_zeros(members[index]) if filled else NONE


@inlined
def intersect(out: np.ndarray, left: np.ndarray, right: np.ndarray, words: int) -> int:
    """Writes left ∩ right, and returns its least member."""
    start = filled = 0
    while words:
        words -= LANES
        own = _and(out, left, right, False, words)
        if own:
            start, filled = words, own
    return _least(out, start, filled)


@inlined
def subtract(out: np.ndarray, left: np.ndarray, right: np.ndarray, words: int) -> int:
    """Writes left − right, and returns its least member."""
    start = filled = 0
    while words:
        words -= LANES
        own = _and(out, left, right, True, words)
        if own:
            start, filled = words, own
    return _least(out, start, filled)


@inlined
def toggle(members: np.ndarray, vertex: int) -> None:
    members[vertex >> 6] ^= 1 << (vertex & 63)


@inlined
def next_member(members: np.ndarray, start: int, words: int) -> int:
    index, mask = start >> 6, -1 << (start & 63)
    while index < words:
        if members[index] & mask:
            return index << 6 | trailing_zeros(members[index] & mask)
        index, mask = index + 1, -1
    return NONE
