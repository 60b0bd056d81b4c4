"""Run in pixwake's own environment: reads a farm, then answers each quantity and number of wind states in a call."""

# ruff: noqa: E402
import json
import os
import sys
from importlib.metadata import version

# XLA starts a thread for each core that it finds, so this comes before JAX is imported.
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import jax
import jax.numpy as jnp
import numpy as np
from pixwake import Curve, Turbine, WakeSimulation
from pixwake.deficit import BastankhahGaussianDeficit
from pixwake.utils import ct2a_mom1d


def functions(farm):
    """The AEP in GWh, and the same with its gradient. Each is compiled whole, in pixwake's single precision."""
    speeds, power, ct = map(jnp.array, farm["curves"])
    turbine = Turbine(farm["diameter"], farm["hub_height"], Curve(speeds, power / 1e3), Curve(speeds, ct))
    settings = (farm["wake"][key] for key in ("expansion", "ceps", "ct_limit"))
    simulation = WakeSimulation(turbine, BastankhahGaussianDeficit(*settings, ct2a_mom1d, use_radius_mask=False))

    def aep(x, y, directions, speeds, probability):
        return simulation(x, y, speeds, directions).aep(probabilities=probability)

    return jax.jit(aep), jax.jit(jax.value_and_grad(aep, argnums=(0, 1)))


def main():
    farm = json.loads(input())
    value, gradient = functions(farm)
    directions, speeds, probability = map(jnp.array, farm["wind"])
    states = [each.ravel() for each in (*jnp.meshgrid(directions, speeds, indexing="ij"), probability)]
    places, chunked = [jnp.array(each) for each in farm["start"]], {}
    print(json.dumps(f"pixwake {version('pixwake')} on JAX {version('jax')}"), flush=True)
    for line in sys.stdin:
        quantity, size = json.loads(line)
        if size not in chunked:
            chunked[size] = [[each[i : i + size] for each in states] for i in range(0, probability.size, size)]
        if quantity == "value":
            answer = np.sum([value(*places, *chunk) for chunk in chunked[size]], dtype=float)
        else:
            answer = np.sum([gradient(*places, *chunk)[1] for chunk in chunked[size]], axis=0, dtype=float)
        print(json.dumps(answer.tolist()), flush=True)


if __name__ == "__main__":
    main()
