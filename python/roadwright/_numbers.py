"""Numbers as people read them."""

import math


def amount(value: float) -> str:
    """A number for people: thousands marked, and about six digits."""
    if not math.isfinite(value) or abs(value) < 1000:
        return f"{value:.6g}"
    return f"{value:,.{0 if abs(value) >= 1e5 else 1}f}".removesuffix(".0")
