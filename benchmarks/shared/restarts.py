"""OpenMDAO's own SLSQP, restarted until its time is up, as a peer for problems that other programs cannot pose."""

import time

import numpy as np
import openmdao.api as om
import shapely

_MARGINS = {"spacing_margin": "m", "boundary_margin": "m"}


class _OutOfTime(Exception):
    pass


class _Watch(om.ExplicitComponent):
    """Keeps each objective at which no margin is below -0.001, and stops the optimiser when the time is up."""

    def __init__(self, objective, margins):
        super().__init__(always_opt=True)
        self._objective, self._margins, self.feasible, self.deadline = objective, margins, [], np.inf

    def setup(self):
        for name, units in (self._objective | self._margins).items():
            self.add_input(name, shape_by_conn=True, units=units)
        self.add_output("watched")

    def compute(self, inputs, outputs):
        if min(inputs[name].min() for name in self._margins) > -1e-3:
            self.feasible += [inputs[name].item() for name in self._objective]
        if time.process_time() > self.deadline:
            raise _OutOfTime


def slsqp():
    return om.ScipyOptimizeDriver(optimizer="SLSQP", maxiter=500, tol=1e-4, disp=False)


def restarted(study, problem, seconds, objective, units=None, more_margins=()):
    """Returns the objective at every feasible layout, and the number of starts: the study's own, then random ones.

    The seconds are the processor's, so that other work on the machine takes nothing from the peer.
    """
    watch = _Watch({objective: units}, _MARGINS | dict.fromkeys(more_margins))
    problem.model.add_subsystem("watch", watch, promotes=["*"])
    problem.setup()
    problem.run_model()
    problem.compute_totals()
    rng, starts, watch.deadline = np.random.default_rng(0), 0, time.process_time() + seconds
    try:
        while starts := starts + 1:
            problem.run_driver()
            points = rng.uniform(*np.reshape(study.boundary.bounds, (2, 2)), (30 * study.n_turbines, 2))
            inside = points[shapely.intersects_xy(study.boundary.geometry, points)]
            problem["x_turbines"], problem["y_turbines"] = inside[: study.n_turbines].T
    except _OutOfTime:
        pass
    return watch.feasible, starts
