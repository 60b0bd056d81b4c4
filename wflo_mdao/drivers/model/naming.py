"""Give identical turbines the places that make their total move least, if the user's model cannot tell them apart."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from wflo_mdao.drivers.model.design_space import DesignSpace
from wflo_mdao.drivers.model.evaluator import ModelEvaluator
from wflo_mdao.physics.costs.offshore.links import Links
from wflo_mdao.physics.geometry.matching import MOST_MATCHED, least_move
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.search.problem.evaluator import Point
from wflo_mdao.search.problem.slots import Slots


def renamed(model: ModelEvaluator, final: Point, start: Floats, agrees: Callable[[float, float], bool]) -> Point:
    """Exchange identical turbines in the design that the model has just run, so that they move least from `start`.

    Return the point at which the model is left. It is `final` if the exchange changes the objective or a constraint.
    """
    if (slots := model.slots) is None or (study := model.inspection.study) is None:
        return final
    source = _sources(model.space, slots, study.slots.types[model.space.study_slots], start, final.design)
    if np.array_equal(source, np.arange(len(source))):
        return final
    design, was_present = _exchanged(slots, final.design, source), _present(slots, final.design)
    cables = model.cables.taken if model.cables else None
    model.suggest(suggested := cables and _relinked(cables, source, was_present))
    trial = model.evaluate(design, recorded=False)
    # The model takes its own quick routing if that is cheaper, and this depends on the order of the turbines.
    is_rerouted = suggested and model.cables and not np.array_equal((model.cables.taken or suggested)[0], suggested[0])
    is_as_good = agrees(trial.objective, final.objective) or (is_rerouted and trial.objective < final.objective)
    if is_as_good and not model.missed(trial) and model.has_same_rows(trial, final):
        return model.evaluate(design) if model.adapter.is_watched else trial
    model.suggest(cables)
    return model.evaluate(final.design, recorded=False)


def _sources(space: DesignSpace, slots: Slots, types: Ints, start: Floats, design: Floats) -> Ints:
    """Return, for each slot, the slot whose place and switch it is to take."""
    whole, source, kinds = slots.whole, np.arange(len(types)), defaultdict(list)
    usable = set(slots.order.tolist())  # without the slots that must stay empty
    for slot, *entries in zip(whole.site.movable, whole.x_entries, whole.y_entries, strict=True):
        if slot in usable:
            kinds[types[slot], tuple(np.round([*space.lower[entries], *space.upper[entries]], 9).tolist())].append(slot)
    origins, places = np.array(whole.positions(start)), np.array(whole.positions(design))
    stood, stands = _present(slots, start), _present(slots, design)
    may_go = np.isin(source, _switched(slots))
    for kind in (np.array(each) for each in kinds.values() if 1 < len(each) <= MOST_MATCHED):
        # First come the turbines that must stay, then the others of the start, and last the slots that were empty.
        turbines = kind[np.lexsort((may_go[kind], ~stood[kind]))]
        filled = turbines[np.argsort(~stands[turbines], kind="stable")]
        old, new = origins[:, turbines[stood[turbines]]], places[:, filled[stands[filled]]]
        takers = least_move(old, new, int(np.sum(~may_go[kind])))
        source[turbines[np.r_[takers, len(takers) : len(kind)].astype(int)]] = filled
    return source


def _switched(slots: Slots) -> Ints:
    """Return the slot of each of the `switches`."""
    return slots.order[slots.most - len(slots.switches) :]


def _present(slots: Slots, design: Floats) -> np.ndarray:
    """Return whether each slot holds a turbine. Unlike a search's designs, this one may fill any of the slots."""
    present = np.isin(np.arange(len(slots.whole.x)), slots.order)
    present[_switched(slots)] = design[slots.switches] > 0.5
    return present


def _exchanged(slots: Slots, design: Floats, source: Ints) -> Floats:
    """Return the design in which each slot has the position and the switch of its `source`, to the last digit."""
    whole, other = slots.whole, design.copy()
    taken = np.searchsorted(whole.site.movable, source[whole.site.movable])
    other[whole.x_entries], other[whole.y_entries] = design[whole.x_entries[taken]], design[whole.y_entries[taken]]
    other[slots.switches] = _present(slots, design)[source[_switched(slots)]]
    return other


def _relinked(links: Links, source: Ints, was_present: np.ndarray) -> Links:
    """Return the same cables for the exchanged turbines. Links count only the turbines that are present."""
    old = (np.cumsum(was_present) - 1)[source[was_present[source]]]
    parent = links.parent[old]
    return Links(np.where(parent < 0, parent, np.argsort(old)[np.maximum(parent, 0)]), links.substations)
