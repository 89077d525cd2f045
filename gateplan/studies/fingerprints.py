"""A name for a value's content that is the same in every process."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256

import numpy as np


def fingerprint(*values: object) -> str:
    return sha256(_spelt(values).encode(errors="backslashreplace")).hexdigest()[:24]


def _spelt(value: object) -> str:
    if isinstance(value, np.ndarray):
        return sha256(value.tobytes()).hexdigest()
    if is_dataclass(value):
        return _spelt([getattr(value, about.name) for about in fields(value) if about.compare])
    if isinstance(value, Mapping):
        return _spelt(sorted(map(_spelt, value.items())))
    if isinstance(value, set | frozenset):
        return _spelt(sorted(map(_spelt, value)))
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_spelt, value))}]"
    return repr(float(value)) if type(value) is int and abs(value) < 2**53 else repr(value)
