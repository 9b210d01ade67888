"""Items priced as shops price them: the value is the list price, and a bundle gets a discount."""

import numpy as np

from dkp.kernel.jit import kernel
from dkp.kernel.streams import below, branch
from dkp.kernel.types import Integers


@kernel
def _draw_prices(seed: int, least: int, most: int, prices: Integers) -> None:
    """Give each group two different prices from `least` to `most`, the lower one first."""
    stream = branch(np.uint64(seed), 0)
    for group in range(len(prices)):
        first = below(stream, 2 * group, most - least + 1)
        second = below(stream, 2 * group + 1, most - least)
        second += second >= first
        prices[group, 0], prices[group, 1] = least + min(first, second), least + max(first, second)


def price_items(family: str, groups: int, seed: int, largest: int) -> tuple[Integers, Integers]:
    """Return values and costs, with 10% off each bundle, or a rebate of 1% of the top price."""
    values = np.zeros((groups, 3), np.int64)
    _draw_prices(seed, largest // 50 + 2, largest, values)
    both = values[:, 0] + values[:, 1]
    values[:, 2] = both
    costs = values.copy()
    discounted = both * 9 // 10 if family == "percent" else both - largest // 100
    costs[:, 2] = np.maximum(discounted, costs[:, 1] + 1)
    return values, costs
