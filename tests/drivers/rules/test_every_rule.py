"""On generated sites, a driver's success keeps every rule, as checks that share no code with the package judge it."""

import numpy as np
import pytest
import shapely

import wflo_mdao as wf
from tests.farms import EVERY_DRIVER, UTM, awkward_site, rose, solved, turbine
from tests.limits import SPECTRUM, pywake_levels, sampled_turbulence

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*found no layout better", "ignore:.*gave no result", "ignore:.*off the lattice"
)

DRIVERS = EVERY_DRIVER | {
    "rows": wf.RowsDriver,
    "counts": lambda **options: wf.TurbineCountSweepDriver(wf.SLSQPDriver(), **options),
}
RULES = [("ellipse",), ("noise",), ("turbulence",), ("ellipse", "noise", "turbulence")]


def generated(seed, rules, ranged=False):
    """A site whose start is crowded and loud. Some have a neighbour, and some a fixed turbine.

    The noise limits are those of a random layout that keeps away from the house. The limit on turbulence is just below
    what a search for energy alone ends at.
    """
    rng = np.random.default_rng(seed)
    count, size, house = int(rng.integers(5, 8)), rng.uniform(2000, 2600), rng.uniform(0.3, 0.5, 2)
    ellipse = wf.EllipticalSpacing(rng.uniform(480, 600), rng.uniform(250, 330), rng.uniform(0, 180))
    study = wf.Study(
        turbine=turbine(),
        wind=rose(rng, 12, speeds=(7.3, 10.9)),
        boundary=awkward_site(size),
        layout=1,
        wake="iea37",
        spacing=ellipse if "ellipse" in rules else "2D",
        neighbours=[wf.Neighbour(wf.Layout([UTM[0] - 500], [UTM[1] + 0.4 * size]), turbine(140, 110))] * (seed % 2),
    )
    points = []
    while len(points) < count:
        point = UTM + rng.uniform(0, 1.1 * size, 2)
        is_quiet = np.hypot(*(point - UTM - size * house)) > 0.3 * size
        if is_quiet and shapely.contains_xy(study.boundary.geometry, *point):
            is_apart = all(np.hypot(*(point - other)) > 600 for other in points)
            points = [*points, point] if is_apart else points[rng.random() < 0.02 :]
    witness = wf.Layout(*np.transpose(points))
    places = UTM + size * np.array([house, (1.2, rng.random()), (rng.random(), -0.2)])
    air = {"ground": rng.random(), "temperature": rng.uniform(0, 25), "humidity": rng.uniform(50, 90)}
    loose = study.replace(noise=wf.Noise(SPECTRUM, [wf.Receptor(*each, 99) for each in places], **air))
    limits = wf.noise_levels(loose, witness) + np.array([0.3, 3, 3])
    if "noise" in rules:
        receptors = [wf.Receptor(*place, limit) for place, limit in zip(places, limits, strict=True)]
        study = study.replace(noise=wf.Noise(SPECTRUM, receptors, **air))
    if "turbulence" in rules:
        exponent = rng.choice([4, 10])
        loose = study.replace(layout=witness, noise=None, effective_turbulence=wf.EffectiveTurbulence(None, exponent))
        free = solved(wf.layout_problem(loose, wf.GradientDriver(max_evaluations=40, disp=False)))
        limit = 0.99 * free["effective_turbulence"].max()
        study = study.replace(effective_turbulence=wf.EffectiveTurbulence(limit, exponent))
    start = (places[0] + rng.normal(0, 150, (count, 2))).T
    start[:, 0] = points[0]
    layout = wf.Layout(*start, fixed=np.arange(count) < (seed % 3 == 0))
    return study.replace(layout=layout, count_range=(count - 1, count + 1) if ranged else None)


def slack(study, layout):
    """The least margin of each rule, as a share of its limit, or for noise in units of 20 dB."""
    found = {"boundary": -shapely.distance(study.cable_area.geometry, shapely.points(layout.x, layout.y)).max() / 1e4}
    places = np.r_[layout.x, study.neighbour_positions[0]] * 1j + np.r_[layout.y, study.neighbour_positions[1]]
    offsets = np.subtract.outer(places, places)[np.triu_indices(len(places), 1)]
    if ellipse := study.ellipse:
        offsets = offsets * np.exp(-1j * np.radians(ellipse.direction))
        found["ellipse"] = np.hypot(offsets.real / ellipse.along, offsets.imag / ellipse.across).min() - 1
    else:
        found["spacing"] = np.abs(offsets).min() / study.min_spacing - 1
    if study.noise:
        found["noise"] = (study.noise.limits - pywake_levels(study, layout)).min() / 20
    if rule := study.effective_turbulence:
        found["turbulence"] = 1 - sampled_turbulence(study, layout, 36_000).max() / rule.limit
    return found


@pytest.mark.parametrize("method", DRIVERS)
def test_a_success_keeps_every_rule_and_the_search_stays_on_the_kernels(method):
    pytest.importorskip("py_wake")
    successes = 0
    for number, rules in enumerate(RULES):
        seed = len(RULES) * list(DRIVERS).index(method) + number + list(DRIVERS).index(method)
        study = generated(seed, rules, ranged=method == "counts" or (method in ("auto", "greedy") and number == 1))
        assert all(slack(study, study.layout)[rule] < -0.01 for rule in rules), "the start must break each rule"
        driver = DRIVERS[method](max_evaluations=150, seed=seed, workers=1, disp=False)
        outcome = solved(wf.layout_problem(study, driver)).driver.outcome
        assert outcome.evaluator == "kernels"
        if outcome.feasible:
            successes += 1
            for rule, margin in slack(study, outcome.layout).items():
                assert margin > (-3e-4 if rule == "turbulence" else -1e-5), (seed, rule)  # the sampling's own error
    assert successes >= 3


def test_the_limits_of_the_generated_sites_bind():
    pytest.importorskip("py_wake")
    broken = []
    for seed in range(8):
        study = generated(seed, RULES[-1])
        driver = wf.GradientDriver(max_evaluations=40, disp=False)
        free = solved(wf.layout_problem(study.replace(noise=None, effective_turbulence=None), driver))
        broken.append([slack(study, free.driver.outcome.layout)[rule] < 0 for rule in ("noise", "turbulence")])
    assert np.sum(broken, axis=0).min() >= 4
