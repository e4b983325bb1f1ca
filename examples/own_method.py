"""Put two methods of your own through the same experiment as the paper's. Run: python examples/own_method.py"""

import numpy as np

import nwexact


def shortest_first(instance: nwexact.Instance) -> list[int]:
    """A method takes an instance and returns its rows in order."""
    return np.argsort(instance.times.sum(axis=1)).tolist()


def nearest_from_anywhere(instance: nwexact.Instance, seed: int) -> list[int]:
    """With a `seed` parameter it counts as stochastic, and runs on several seeds."""
    delays = nwexact.delay_matrix(instance)
    order = [int(np.random.default_rng(seed).integers(instance.n_jobs))]
    while waiting := set(range(instance.n_jobs)) - set(order):
        order.append(min(waiting, key=lambda job: delays[order[-1], job]))
    return order


print(nwexact.compare("ta001-ta010", ["rc2", "ph1p", shortest_first, nearest_from_anywhere]))
