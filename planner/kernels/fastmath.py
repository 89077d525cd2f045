"""Exponential and logarithm to about four digits, in forms that the compiler can vectorise."""

import numpy as np

from planner.kernels.jit import inlined

f32 = np.float32


@inlined
def exp(x: np.float32) -> np.float32:
    """Never below exp(-50), because arithmetic on subnormal numbers is slow."""
    power = max(x, f32(-50)) * f32(1.442695)
    whole = np.floor(power)
    part = power - whole
    scale = np.int32((np.int32(whole) + 127) << 23).view(np.float32)
    return scale * (f32(1) + part * (f32(0.695976) + part * (f32(0.224940) + part * f32(0.079084))))  # type: ignore[no-any-return]


@inlined
def log(x: np.float32) -> np.float32:
    bits = f32(x).view(np.int32)
    part = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32) - f32(1)
    series = part * (f32(0.997442) + part * (f32(-0.471284) + part * (f32(0.225685) + part * f32(-0.058696))))
    return f32(np.int32((bits >> 23) - 127)) * f32(0.693147) + series
