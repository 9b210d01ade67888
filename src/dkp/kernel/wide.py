"""Comparing ratios of 64-bit integers without overflow or rounding."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _cross(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Return a * b - c * d as a float with the exact sign, within 1e-15 relative."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        word = ir.IntType(64)
        real = ir.DoubleType()
        a, b, c, d = (builder.sext(arg, wide) for arg in args)
        difference = builder.sub(builder.mul(a, b), builder.mul(c, d))
        # Two signed halves, so that a small difference has a high half of 0.
        low = builder.trunc(difference, word)
        rest = builder.sub(difference, builder.sext(low, wide))
        high = builder.trunc(builder.ashr(rest, wide(64)), word)
        scaled = builder.fmul(builder.sitofp(high, real), real(2.0**64))
        return builder.fadd(scaled, builder.sitofp(low, real))

    return types.float64(*[types.int64] * 4), generate


cross: Callable[[int, int, int, int], float] = intrinsic(_cross)
