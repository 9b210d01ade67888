"""New instances: the benchmark's four families, and two priced as in a shop."""

from dkp.common.checks import one_of, real_number, whole_number
from dkp.errors import InputError
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.instances.recipe import RECIPES, draw_items

SHOP_FAMILIES = ("percent", "rebate")
DEFAULT_LARGEST = 100_000
# With their names in tables.
FAMILIES = {
    "inverse": "IDKP",
    "strong": "SDKP",
    "uncorrelated": "UDKP",
    "weak": "WDKP",
    "percent": "PDKP",
    "rebate": "RDKP",
}


def generate(
    family: str,
    groups: int,
    seed: int = 1,
    capacity_ratio: float = 0.5,
    name: str | None = None,
    largest: int | None = None,
) -> Instance:
    """Return a new random instance. The same arguments always give the same one.

    Args:
        family: "uncorrelated", "weak", "strong" or "inverse", by the benchmark's recipe; or
            "percent" or "rebate", where a bundle gets 10% off, or 1% of the top price.
        groups: The number of groups.
        seed: From 0 to 2**31 - 1.
        capacity_ratio: The capacity as a share of the bundles' total cost, rounded down.
        name: By default made of the other arguments.
        largest: The top price of an item of "percent" or "rebate"; by default 100,000.

    Raises:
        InputError: For an unknown family or a number out of range.

    Example:
        >>> import dkp
        >>> instance = dkp.generate("weak", groups=500, seed=7, capacity_ratio=0.6)
        >>> instance.name
        'weak-n500-s7-r0.6'
        >>> instance.values.shape
        (500, 3)
    """
    family = one_of("family", family, FAMILIES)
    groups = whole_number("groups", groups, 1, MAX_GROUPS)
    seed = whole_number("seed", seed, 0, 2**31 - 1)
    ratio = real_number("capacity_ratio", capacity_ratio, 0, 1)
    default_name = f"{family}-n{groups}-s{seed}-r{ratio:g}"
    if family in RECIPES:
        if largest is not None:
            raise InputError(
                f"largest is for {' and '.join(SHOP_FAMILIES)}; {family} has its recipe"
            )
        values, costs = draw_items(family, groups, seed)
    else:
        from dkp.instances.shop import price_items  # late, since it needs Numba

        top = whole_number("largest", DEFAULT_LARGEST if largest is None else largest, 100, 10**11)
        values, costs = price_items(family, groups, seed, top)
        default_name += f"-l{top}"
    capacity = int(ratio * int(costs[:, 2].sum()))
    return Instance(values, costs, capacity, default_name if name is None else name)
