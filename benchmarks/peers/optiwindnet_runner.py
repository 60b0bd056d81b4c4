"""Run in OptiWindNet's own environment by `cables.py`: reads sites.json, and writes each router's costs and times."""

import json
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from optiwindnet.api import EWRouter, HGSRouter, MILPRouter, WindFarmNetwork


def routed(given, turbines):
    """Each router starts from the network of the one before, so its CPU seconds include theirs."""
    network = WindFarmNetwork(
        cables=[tuple(each) for each in given["cables"]],
        turbinesC=np.array(turbines),
        substationsC=np.array(given["substations"]),
        borderC=np.array(given["border"]),
    )
    routers = {
        "Esau-Williams": EWRouter(),
        "HGS": HGSRouter(time_limit=0.4 * given["seconds"], seed=0),
        "MILP": MILPRouter("ortools.cp_sat", time_limit=0.6 * given["seconds"], mip_gap=0.001),
    }
    started, found = time.process_time(), {}
    for name, router in routers.items():
        network.optimize(router=router)
        found[name] = network.cost(), time.process_time() - started
    return found


def main():
    given = json.loads(Path("sites.json").read_text())
    routed(given, given["layouts"][0])  # compiles its kernels
    found = [routed(given, turbines) for turbines in given["layouts"]]
    by_router = {f"OptiWindNet {version('optiwindnet')}, {name}": [each[name] for each in found] for name in found[0]}
    Path("routed.json").write_text(json.dumps(by_router))


if __name__ == "__main__":
    main()
