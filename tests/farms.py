"""Generated studies and problems that the tests share."""

import csv
from pathlib import Path

import numpy as np
import openmdao.api as om

import wflo_mdao as wf
from wflo_mdao.plant.wake_model import PRESETS

OWN_PRESETS = [name for name in PRESETS if not wf.WakeModel(name).is_floris]
ROOT = Path(__file__).parents[1]
UTM = np.array([512_345.0, 6_123_456.0])
SPEEDS = np.array([0.0, 3, 4, 6, 8, 10, 11.5, 13, 16, 20, 25])
CT = np.array([0.0, 0.5, 0.86, 0.82, 0.79, 0.74, 0.55, 0.38, 0.2, 0.11, 0.06])
POWER_SHARE = np.array([0.0, 0, 0.03, 0.15, 0.38, 0.75, 0.97, 1, 1, 1, 1])
EVERY_DRIVER = {  # for a fixed count, each set up to do something within a hundred evaluations
    "auto": wf.AutoDriver,
    "gradient": wf.GradientDriver,
    "slsqp": wf.SLSQPDriver,
    "pyoptsparse": wf.PyOptSparseDriver,
    "wec": lambda **options: wf.WECDriver(factors=[2, 1], **options),
    "starts": lambda **options: wf.MultiStartDriver(starts=2, **options),
    "rows": wf.RowsDriver,
    "grs": wf.GRSDriver,
    "loga": lambda **options: wf.LOGADriver(population=6, **options),
    "greedy": lambda **options: wf.GreedyDriver(pitch=450, **options),
    "sweep": lambda **options: wf.RepeatedSweepDriver(pitch=300, **options),
    "grid-ga": lambda **options: wf.GridGADriver(population=10, pitch=300, **options),
    "boundary-grid": lambda **options: wf.BoundaryGridDriver(population=10, **options),
}


def turbine(diameter=120.0, hub_height=100.0):
    power = POWER_SHARE * 280 * diameter**2
    return wf.Turbine.from_power_curve(diameter=diameter, hub_height=hub_height, speeds=SPEEDS, power=power, ct=CT)


def rose(rng, n_directions=10, speeds=(5.1, 7.3, 9.2, 10.9, 14.2), **settings):
    probability = rng.uniform(0.2, 1, (n_directions, len(speeds)))
    directions = (np.arange(n_directions) * 360 / n_directions + 7.0) % 360
    settings = {"turbulence_intensity": 0.08} | settings
    return wf.WindRose(directions, speeds, probability / probability.sum(), **settings)


def awkward_site(size=2000.0):
    """A concave region with a hole, and a circle apart from it, at map coordinates."""
    concave = np.array([(0, 0), (1, 0), (1, 0.45), (0.55, 0.5), (0.5, 1), (0, 0.9)]) * size + UTM
    hole = np.array([(0.15, 0.15), (0.35, 0.15), (0.25, 0.35)]) * size + UTM
    return wf.Boundary([concave, wf.Circle(*(UTM + 0.9 * size), 0.2 * size)], [hole])


def scattered(rng, count, size, apart):
    points = []
    while len(points) < count:
        point = rng.uniform(0, size, 2)
        if all(np.hypot(*(point - other)) > apart for other in points):
            points.append(point)
    return (np.array(points) + UTM).T


def random_study(seed=0, wake="bastankhah2014", count=8, mixed=True, size=1500.0, apart=170, **wind):
    """Its layout ignores the boundary, so it is usually infeasible."""
    rng = np.random.default_rng(seed)
    types = [turbine(), turbine(160, 130)] if mixed else [turbine()]
    shear = {"shear_exponent": 0.15, "reference_height": 90.0}
    return wf.Study(
        turbine=types,
        wind=rose(rng, **shear | wind),
        boundary=awkward_site(size),
        layout=wf.Layout(*scattered(rng, count, size, apart), types=np.arange(count) % len(types)),
        wake=wake,
    )


def sloping_wind(study):
    """10 % less wind in the west than in the east."""
    west, south, east, north = np.add(study.boundary.bounds, [-99, -99, 99, 99])
    return wf.SpeedUpMap([west, east], [south, north], [[0.9, 1.0], [0.9, 1.0]])


def hilly_wind(rng, size=1500.0):
    x, y = (corner + size * np.array([-0.2, 0.1, 0.45, 0.6, 1.3]) for corner in UTM)
    return wf.SpeedUpMap(x, y, rng.uniform(0.85, 1.2, (3, 5, 5)), [250, 20, 130])


def with_grid(study, seed=0, size=1500.0, heights=None, **rose):
    """Six sectors whose frequency, A and k differ widely between nodes and any `heights`, on 18 directions."""
    rng = np.random.default_rng(seed)
    x, y = (corner + size * np.array([-0.2, 0.1, 0.45, 0.6, 1.3]) for corner in UTM)
    axes = (*np.shape(heights), 6, 5, 5)
    frequency, scale, shape = (rng.uniform(*limits, axes) for limits in ((0.2, 1), (5, 12), (1.5, 3)))
    arrays = x, y, 7 + 60 * np.arange(6), frequency / frequency.sum(axis=-3, keepdims=True), scale, shape
    grid = (
        wf.ResourceGrid.from_heights(*arrays, heights=heights, reference_height=90)
        if heights
        else wf.ResourceGrid(*arrays)
    )
    settings = {"direction_step": 20, "turbulence_intensity": 0.08, "shear_exponent": 0.15, "reference_height": 90}
    return study.replace(wind=grid.rose(**settings | rose), speed_up=grid)


def coupled_problem():
    problem = om.Problem(reports=False)
    study = random_study(0, "iea37", count=7)
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=True), promotes=["*"])
    problem.model.add_subsystem("price", om.ExecComp("cost = 1000 / aep", aep={"units": "GW*h"}), promotes=["*"])
    problem.model.add_design_var("x_turbines")
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("cost")
    add_margins(problem.model)
    return problem


def plain_problem(study, driver=None, **group_options):
    """The problem as a user would write it, with no scaling and no bounds."""
    problem = om.Problem(driver=driver)
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, **group_options), promotes=["*"])
    problem.model.add_design_var("x_turbines")
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("aep", scaler=-1)
    add_margins(problem.model)
    return problem


def add_margins(model):
    model.add_constraint("spacing_margin", lower=0)
    model.add_constraint("boundary_margin", lower=0)


def group_problem(study, mode="auto", **options):
    problem = om.Problem()
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, **options), promotes=["*"])
    problem.setup(mode=mode)
    problem.run_model()
    return problem


def solved(problem, **setup):
    problem.setup(**setup)
    problem.run_driver()
    return problem


def violations(study, problem):
    return study.violations(problem.get_val("x_turbines", "m"), problem.get_val("y_turbines", "m"))


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def positions(table, **match):
    chosen = [row for row in table if all(row[key] == value for key, value in match.items())]
    return np.array([[float(row["x_m"]), float(row["y_m"])] for row in chosen]).T


def count_study(reference, name, **replaced):
    return wf.load_study(
        ROOT / "run_scripts" / "studies" / f"count-{name}.yaml", data=reference / "turbine-count", **replaced
    )


def ranged_study(counts=(2, 14), price=60, **changes):
    """Crowded enough for the best count by COE or profit to lie within the range."""
    return wf.Study(
        turbine=turbine(),
        wind=rose(np.random.default_rng(0), 8, speeds=(7.3, 9.2)),
        boundary=awkward_site(1000),
        count_range=counts,
        economics=wf.Economics(price=price),
    ).replace(**changes)


def wakes_study(reference, layout="hornsrev1", **replaced):
    files = {"layout": f"layout_{layout}", "wind": "rose", "turbine": "turbine", "boundary": "boundary"}
    return wf.load_study(**{key: reference / "wakes" / f"{name}.csv" for key, name in files.items()} | replaced)


def orsted_example(reference):
    """Ørsted's second example of TurbOPark, and the rotor speeds printed with it, of shape (turbines, speeds)."""
    table, names = rows(reference / "wakes" / "orsted_example.csv"), ["small", "large"]
    x, y, factors = (np.array([float(row[key]) for row in table]) for key in ("x", "y", "speed_factor"))
    (xs, column), (ys, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    grid = np.ones((len(ys), len(xs)))
    grid[row, column] = factors
    study = wf.Study(
        turbine=[wf.read_turbine(reference / "wakes" / f"orsted_turbine_{name}.csv") for name in names],
        wind=wf.WindRose(270, [6, 10, 14], [0.3, 0.4, 0.3], turbulence_intensity=[0.09, 0.1, 0.11]),
        boundary=wf.Boundary.polygon([(xs[0], ys[0]), (xs[-1], ys[0]), (xs[-1], ys[-1]), (xs[0], ys[-1])]),
        layout=wf.Layout(x, y, types=[names.index(each["turbine"]) for each in table]),
        speed_up=wf.SpeedUpMap(xs, ys, grid),
        wake="turbopark",
    )
    printed = [[float(each[f"speed_at_{speed}"]) for speed in (6, 10, 14)] for each in table]
    return study, np.array(printed)


def hkn_study(reference, **replaced):
    return wf.load_study(ROOT / "run_scripts" / "studies" / "hkn-16.yaml", data=reference / "codesign", **replaced)


def steered_study(relation="exponential-corrected", **settings):
    """Nine turbines in three rows, 4 D apart."""
    x, y = np.meshgrid(480.0 * np.arange(3), 480.0 * np.arange(3))
    return wf.Study(
        turbine=turbine(),
        wind=rose(np.random.default_rng(0), 24, speeds=(5.1, 7.3, 9.2, 10.9, 14.2)),
        boundary=wf.Boundary.polygon(UTM + 960 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])),
        layout=wf.Layout(UTM[0] + x.ravel(), UTM[1] + y.ravel()),
        steering=wf.Steering(relation, **settings),
    )


def with_neighbours(study, size=1500.0):
    """Two farms: one of two types beside the western edge, and one far to the north-east, off any speed-up map."""
    near = wf.Layout(UTM[0] + [-90, -130, -500], UTM[1] + size * np.array([0.2, 0.7, 0.4]), types=[0, 1, 0])
    far = wf.Layout(UTM[0] + size * np.array([1.5, 1.7]), UTM[1] + size * np.array([1.4, 0.9]))
    types = [turbine(100, 85), turbine(180, 140)]
    return study.replace(neighbours=[wf.Neighbour(near, types), wf.Neighbour(far, turbine(140, 110))])


def with_fixed(study):
    """Of its seven turbines B is fixed outside the site, and D and E within it but too close to each other."""
    x = np.array([20.1, 1070.3, 300.7, 410.1, 500.3, 900.9, 250.2]) + UTM[0]
    y = np.array([30.3, 200.7, 700.1, 420.9, 300.7, 880.1, 690.4]) + UTM[1]
    return study.replace(layout=wf.Layout(x, y, "ABCDEFG").with_fixed(["B", "D", "E"]))
