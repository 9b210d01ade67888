"""Grey wolves on real coordinates, with a repair of their own."""

import numpy as np

import dkp


def repair(instance: dkp.Instance, choices: np.ndarray) -> np.ndarray:
    """In each row, keep the chosen items with the best value/cost for as long as they fit."""
    values, costs = (
        np.where(choices > 0, table[np.arange(instance.groups), choices - 1], 0)
        for table in (instance.values, instance.costs)
    )
    order = np.argsort(-values / np.maximum(costs, 1), kind="stable")
    fits = np.take_along_axis(costs, order, 1).cumsum(1) <= instance.capacity
    return choices * np.take_along_axis(fits, order.argsort(), 1)


def search(
    instance: dkp.Instance, rng: np.random.Generator, population: int = 30, reach: float = 1.0
) -> None:
    wolves = rng.uniform(0, 4, (population, instance.groups))
    leaders: list[tuple[int, np.ndarray]] = []
    while True:  # dkp ends the run when the budget is spent, and keeps the best
        found = dkp.evaluate(instance, repair(instance, wolves.astype(int)))
        everyone = [*leaders, *zip(found.value, wolves, strict=True)]
        leaders = sorted(everyone, key=lambda wolf: -wolf[0])[:3]
        prey = np.array([position for _, position in leaders])[:, None]
        shape = (3, *wolves.shape)
        steps = rng.uniform(-reach, reach, shape) * abs(rng.uniform(0, 2, shape) * prey - wolves)
        wolves = (prey - steps).mean(axis=0).clip(0, 3.99)
