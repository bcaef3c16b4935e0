"""Millions of strings at once, as Arrow arrays.

Everything passes to and from Arrow as buffers: its own converters import pandas, which takes longer than most files.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Strings = Any  # a pyarrow.LargeStringArray without nulls


def strings(texts: Sequence[str]) -> Strings:
    encoded = [text.encode(errors="replace") for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return pa.Array.from_buffers(pa.large_string(), len(texts), [None, *map(pa.py_buffer, (ends, b"".join(encoded)))])


def to_numpy(array: Any, dtype: Any) -> np.ndarray:
    array = array.cast(pa.from_numpy_dtype(dtype))
    return np.frombuffer(array.buffers()[1] or b"", dtype)[array.offset : array.offset + len(array)]


def take(texts: Strings, places: np.ndarray) -> Strings:
    places = np.ascontiguousarray(places, np.int64)
    return texts.take(pa.Array.from_buffers(pa.int64(), len(places), [None, pa.py_buffer(places)]))


def put(texts: Strings, places: np.ndarray, new: Strings) -> Strings:
    if not len(places):
        return texts
    order = np.arange(len(texts))
    order[places] = len(texts) + np.arange(len(places))
    return take(pa.concat_arrays([texts, new]), order)


def matches(texts: Strings, pattern: str) -> np.ndarray:
    """Mark the strings that contain a regular expression, in RE2's syntax."""
    return to_numpy(pc.match_substring_regex(texts, pattern), np.uint8) > 0


def to_objects(texts: Strings) -> np.ndarray:
    """Convert to Python's strings, of which equal ones share their memory."""
    coded = texts.dictionary_encode()
    return np.array(coded.dictionary.to_pylist(), object)[to_numpy(coded.indices, np.int32)]
