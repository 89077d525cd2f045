"""Random numbers that belong to a name, so that a turn has the same luck in every variant and every batch of runs."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]


def keys_of(names: Iterable[str]) -> Keys:
    """Hashes names, so that each has the same random numbers in every scenario."""
    return np.array([int.from_bytes(blake2b(name.encode(), digest_size=8).digest()) for name in names], np.uint64)


def mixed(keys: Keys) -> Keys:
    """The finaliser of the SplitMix64 generator."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def uniform(keys: Keys, seed: int, run: int, purpose: str) -> NDArray[np.float64]:
    """From 0 up to 1, for each key."""
    return (mixed(keys + keys_of([f"{seed} {run} {purpose}"])) >> np.uint64(11)) / 2.0**53
