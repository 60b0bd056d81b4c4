"""Problems with components of the user's own, beside the same problems without them and beside SciPy's SLSQP."""

import time
from statistics import median

import numpy as np
import openmdao.api as om
import shapely

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.shared.restarts import restarted, slsqp
from benchmarks.shared.searches import search
from benchmarks.shared.sites import generated

DRIVERS = {"auto": wf.AutoDriver, "grs": wf.GRSDriver}
SITES = {30: 0.0, 45: 800.0, 60: 800.0}  # turbines, and USD for a metre of cable
REVENUES = {"revenue": 0.0, "slow revenue": 0.05}  # the seconds of one run
RADIUS = 800.0
SECONDS = 10


class KeepOut(om.ExplicitComponent):
    """Each turbine's distance outside each circle."""

    def __init__(self, count, centres):
        super().__init__()
        self._count, self._centres = count, centres

    def setup(self):
        rows = np.arange(self._count * len(self._centres))
        for name in ("x_turbines", "y_turbines"):
            self.add_input(name, shape=self._count, units="m")
            self.declare_partials("clearance", name, rows=rows, cols=rows // len(self._centres))
        self.add_output("clearance", shape=len(rows), units="m")

    def compute(self, inputs, outputs):
        outputs["clearance"] = np.abs(self._offsets(inputs)) - RADIUS

    def compute_partials(self, inputs, partials):
        away = np.exp(1j * np.angle(self._offsets(inputs)))
        partials["clearance", "x_turbines"], partials["clearance", "y_turbines"] = away.real, away.imag

    def _offsets(self, inputs):
        return ((inputs["x_turbines"] + 1j * inputs["y_turbines"])[:, None] - self._centres).ravel()


class Revenue(om.ExplicitComponent):
    """It rises with the AEP, has no partials, and takes so many seconds."""

    def __init__(self, seconds):
        super().__init__()
        self._seconds, self.calls = seconds, 0

    def setup(self):
        self.add_input("aep", units="GW*h")
        self.add_output("revenue")

    def compute(self, inputs, outputs):
        time.sleep(self._seconds)
        outputs["revenue"], self.calls = 5e4 * inputs["aep"] ** 0.95 - 2e7, self.calls + 1


class Foundations(om.ExplicitComponent):
    """Their cost rises with the square of the depth, on a seabed that slopes and has banks."""

    def __init__(self, study, seed):
        super().__init__()
        rng, (west, south, east, north) = np.random.default_rng(seed), study.boundary.bounds
        lengths = np.array([4, 1.0, 0.6, 0.35]) * max(east - west, north - south)
        self._waves = 2 * np.pi / lengths * np.exp(2j * np.pi * rng.random(4))
        self._heights, self._phases, self._count = (
            np.array([12.0, 5, 4, 2]),
            2 * np.pi * rng.random(4),
            study.n_turbines,
        )

    def setup(self):
        self.add_input("x_turbines", shape=self._count, units="m")
        self.add_input("y_turbines", shape=self._count, units="m")
        self.add_output("foundation_cost", units="USD")
        self.declare_partials("*", "*")

    def compute(self, inputs, outputs):
        outputs["foundation_cost"] = 3e3 * np.sum((35 + np.sin(self._angles(inputs)) @ self._heights) ** 2)

    def compute_partials(self, inputs, partials):
        angles = self._angles(inputs)
        slopes = 6e3 * (35 + np.sin(angles) @ self._heights) * (np.cos(angles) @ (self._heights * self._waves))
        partials["foundation_cost", "x_turbines"], partials["foundation_cost", "y_turbines"] = slopes.real, slopes.imag

    def _angles(self, inputs):
        x, y = inputs["x_turbines"][:, None], inputs["y_turbines"][:, None]
        return x * self._waves.real + y * self._waves.imag + self._phases


def around_farm(study, driver, objective, scaler, *components, fused=True):
    """The problem is scaled as `wf.layout_problem` scales it, so that SciPy's SLSQP has a fair start."""
    problem = om.Problem(driver=driver, reports=False)
    model, diameter, (west, south, east, north) = problem.model, study.largest_diameter, study.boundary.bounds
    for index, component in enumerate([wf.WindFarmGroup(study=study, fused=fused), *components]):
        model.add_subsystem(f"part{index}", component, promotes=["*"])
    for name, values, low, high in (("x", study.layout.x, west, east), ("y", study.layout.y, south, north)):
        model.set_input_defaults(f"{name}_turbines", values, units="m")
        model.add_design_var(f"{name}_turbines", lower=low, upper=high, adder=-low, scaler=1 / diameter)
    model.add_objective(objective, scaler=scaler)
    model.add_constraint("spacing_margin", lower=0, scaler=1 / diameter)
    model.add_constraint("boundary_margin", lower=0, scaler=1 / diameter)
    return problem


def solved(problem, output="aep"):
    """The output at the result, or None if that is infeasible."""
    problem.setup()
    return problem[output].item() if problem.run_driver().success else None


def on_borssele(kind, method, seconds, seed):
    """The GWh, and how often a user's revenue was computed."""
    study, driver = wf.load_study("borssele"), DRIVERS[method](time_limit=seconds, seed=seed, disp=False)
    if kind in REVENUES:
        sales = Revenue(REVENUES[kind])
        return solved(around_farm(study, driver, "revenue", -1, sales, fused=kind == "slow revenue")), sales.calls
    points = np.random.default_rng(0).uniform(*np.reshape(study.boundary.bounds, (2, 2)), (500, 2))
    centres = points[shapely.intersects_xy(study.boundary.geometry, points)][:14] @ [1, 1j]
    if kind == "cut":
        circles = [wf.Circle(centre.real, centre.imag, RADIUS) for centre in centres]
        problem = wf.layout_problem(study.replace(boundary=study.boundary.less(circles), layout=study.layout), driver)
    else:
        problem = around_farm(study, driver, "aep", -1, KeepOut(study.n_turbines, centres))
        problem.model.add_constraint("clearance", lower=0)
    return solved(problem), 0


def beside_built_in(report, method):
    seconds = report.seconds(SECONDS)
    runs = {
        kind: [report.case(on_borssele, kind, method, seconds, seed) for seed in range(1, report.count(seeds) + 1)]
        for kind, seeds in (("cut", 3), ("constraint", 5), ("revenue", 3), ("slow revenue", 1))
    }
    gwh = {kind: median(aep or 0 for aep, _ in found) for kind, found in runs.items()}
    seeds = range(1, report.count(3) + 1)
    gwh["plain"] = median(report.case(search, "borssele", method, seconds, seed)["mwh"] for seed in seeds) / 1e3
    report.row(
        "borssele",
        method,
        **{kind.replace(" ", "_"): figure(aep, "GWh") for kind, aep in gwh.items()},
        constraint_shortfall=figure(100 * (1 - gwh["constraint"] / gwh["cut"]), "%", at_most=0.15),
        revenue_shortfall=figure(100 * (1 - gwh["revenue"] / gwh["plain"]), "%", at_most=0.05),
        infeasible=figure(sum(aep is None for found in runs.values() for aep, _ in found), at_most=0),
        slow_calls=runs["slow revenue"][0][1],
    )


def cost_of_energy_problem(count, driver):
    study = generated(100 + count, count)
    capital = 1.7 * study.turbines[0].rated_power * count
    finance = om.ExecComp(
        f"lcoe = 0.1 * ({capital:.0f} + foundation_cost + {SITES[count]} * cable_length) / aep",
        foundation_cost={"units": "USD"},
        cable_length={"units": "m", "val": 0.0},
        aep={"units": "MW*h"},
    )
    parts = [Foundations(study, count), *([wf.CableLengthComp(study=study)] if SITES[count] else []), finance]
    return study, around_farm(study, driver, "lcoe", 2 * count, *parts)  # about a percent of one turbine's part


def cost_by_auto(count, seconds):
    return solved(cost_of_energy_problem(count, wf.AutoDriver(time_limit=seconds, seed=1, disp=False))[1], "lcoe")


def cost_by_slsqp(count, seconds):
    costs, starts = restarted(*cost_of_energy_problem(count, slsqp()), seconds, "lcoe")
    return min(costs), starts


def measure(report):
    for method in DRIVERS:
        beside_built_in(report, method)
    for count in list(SITES)[: report.count(len(SITES))]:
        own = report.case(cost_by_auto, count, report.seconds(SECONDS))
        peer, starts = report.case(cost_by_slsqp, count, report.seconds(10 * SECONDS))
        report.row(
            "costs",
            f"{count} turbines",
            costs="Depth and cable" if SITES[count] else "Depth",
            slsqp=figure(peer, "USD/MWh"),
            starts=starts,
            auto=figure(own, "USD/MWh"),
            lower_by=figure(own and 100 * (1 - own / peer), "%", at_least=0),
        )
