"""The table of parts, and the state of each one's figures."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness.identity import ROOT, benchmark_hash, package_hash
from benchmarks.harness.processes import ONE_CORE

RESULTS = ROOT / "benchmarks" / "results"


def what_was_measured(result):
    """Two runs of a part measured the same thing if this is equal."""
    return result["code"]["package_hash"], result["code"]["benchmark_hash"], result["scale"]


@dataclass(frozen=True)
class Part:
    """A module whose function `measure(report)` gives one group of figures."""

    module: str
    minutes: float  # expected on two cores, without the cases that it takes from a part above it
    peer_minutes: float = 0  # more in the first run on a machine, for a peer's results that are then kept
    one_core: bool = False
    one_blas_thread: bool = False  # for a peer whose budget is processor time, which BLAS's idle threads would use up

    @property
    def name(self):
        return self.module.rpartition(".")[2]

    @property
    def environment(self):
        return ONE_CORE if self.one_core else {"OPENBLAS_NUM_THREADS": "1"} if self.one_blas_thread else {}

    def path(self, folder):
        return Path(folder, *self.module.split(".")[1:]).with_suffix(".json")

    def result(self, folder):
        """What its last finished run wrote, or None."""
        return json.loads(path.read_text("utf-8")) if (path := self.path(folder)).exists() else None

    def state(self, folder, scale=1.0):
        if not (result := self.result(folder)):
            return "never run"
        has_new_peer = any(os.environ.get(variable) for variable in result["without"].values())
        is_same = what_was_measured(result) == (package_hash(), benchmark_hash(self.module), scale)
        return "current" if is_same and not has_new_peer else "stale"


# In the order in which they run: the headline figures first.
PARTS = {
    part.name: part
    for part in (
        Part("benchmarks.timing.speed", 2, one_core=True),
        Part("benchmarks.timing.startup", 3),
        Part("benchmarks.search.release", 10),
        Part("benchmarks.search.generated", 2, peer_minutes=5.5),
        Part("benchmarks.search.shares", 5.5),
        Part("benchmarks.search.large", 12),
        Part("benchmarks.search.records", 2.5),
        Part("benchmarks.search.topfarm", 0.5, peer_minutes=17),
        Part("benchmarks.papers.grs", 2.5, peer_minutes=10),
        Part("benchmarks.timing.wake_models", 1.5, one_core=True),
        Part("benchmarks.timing.exposed", 0.5, one_core=True),
        Part("benchmarks.timing.processor", 1.5),
        Part("benchmarks.timing.blockage", 0.3, one_core=True),
        Part("benchmarks.timing.resource_grid", 0.7),
        Part("benchmarks.timing.scale", 1),
        Part("benchmarks.timing.boundary", 2.5, one_core=True),
        Part("benchmarks.timing.inputs", 1.5, one_core=True),
        Part("benchmarks.timing.report", 1),
        Part("benchmarks.timing.names", 0.2, one_core=True),
        Part("benchmarks.timing.cache_race", 3, one_core=True),
        Part("benchmarks.search.methods", 5),
        Part("benchmarks.search.rows", 2.2),
        Part("benchmarks.search.noise", 3.2, peer_minutes=15, one_blas_thread=True),
        Part("benchmarks.search.coupled", 11, one_blas_thread=True),
        Part("benchmarks.search.sizing", 1.3),
        Part("benchmarks.search.mean_of_models", 2.3),
        Part("benchmarks.search.held_out", 2),
        Part("benchmarks.papers.offshore", 5),
        Part("benchmarks.papers.cables", 2.3, peer_minutes=2.7),
        Part("benchmarks.papers.wec", 5.5),
        Part("benchmarks.papers.count", 8),
        Part("benchmarks.papers.codesign", 7),
    )
}
