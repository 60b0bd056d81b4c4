"""Say how many turbines do keep a study's rules, when a driver has found no layout for them all."""

import numpy as np

from wflo_mdao.drivers.model.inspection import Inspection
from wflo_mdao.physics.simd.stream import new_stream
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.layout import Layout
from wflo_mdao.search.starts.easing import most_within_limits
from wflo_mdao.search.starts.fitting import most_within_site


def largest_layout(inspection: Inspection, places: Floats | None = None) -> Layout | None:
    """Return the largest layout found that passes the final check of the study's rules, or None if none is found.

    It has no more than the fewest turbines that the problem allows. The user's own constraints are not looked at,
    because a model cannot run with fewer turbines than it was built for. A method that has rules of its own
    gives the `places` that it found, of shape (2, turbines).
    """
    space, margins, study = inspection.space, inspection.margins, inspection.study
    assert space.slots is not None
    assert margins is not None
    assert study is not None
    slots, rules = space.slots, margins.now()
    if places is None:
        places = np.array(slots.positions(slots.with_count(space.start, slots.fewest)))
        site = slots.whole.site._replace(spacing=rules.spacing)
        places = most_within_site(site, rules, places, slots.n_fixed)
        if places.size and (limits := slots.limits(places.shape[1])):
            places = most_within_limits(site, limits, new_stream(np.random.default_rng(0)), places, slots.n_fixed)
    if not (count := places.shape[1]):
        return None
    turbines = space.study_slots[slots.order[:count]]
    layout = study.slots.subset(turbines).moved_to(*places).subset(np.argsort(turbines))
    return None if margins.violations(layout) else layout


def how_many_fit(layout: Layout | None, wanted: int) -> str:
    """Return the end of the message of a failed run, given the `largest_layout`."""
    if layout is None:
        return "no smaller layout was found that keeps the rules either"
    if len(layout) < wanted:
        return f"the most turbines that did fit is {len(layout)} of {wanted}"
    return f"all {wanted} turbines did fit the study's rules in another layout, which the search did not reach"
