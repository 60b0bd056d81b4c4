"""The key numbers and the alerts at the top of the HTML report."""

from typing import Any, NamedTuple

from wflo_mdao.report.figures.held_out import chance_gain_warning, held_out_text, sampling_text
from wflo_mdao.report.figures.summary import UNITS, coarse_gain_warning, gain_warnings

_GAINS = {"aep": "Gain in AEP", "value": "Gain in value", "coe": "Fall in COE", "profit": "Gain in profit"}


class Headline(NamedTuple):
    """One key number of the report, formatted as text, with a line of detail to go under it."""

    label: str
    value: str
    unit: str
    detail: str
    is_warning: bool = False


def headlines(figures: dict[str, Any]) -> list[Headline]:
    is_steered, feasible = "steering_gain_percent" in figures, figures["feasible"]
    loss, ideal = figures["wake_loss_percent"], figures["ideal_aep_gwh"]
    return [
        Headline("AEP", f"{figures['aep_gwh']:,.2f}", "GWh", "with geometric yaw" if is_steered else "after wakes"),
        *(_gains(figures) if "gain_percent" in figures else []),
        Headline("Wake loss", f"{loss:z.2f}", "%", f"of {ideal:,.2f} GWh without wakes"),
        Headline(
            "Feasible",
            "Yes" if feasible else "No",
            "",
            _rules_kept(figures),
            not feasible,
        ),
        *_net_energy(figures),
        *_money(figures),
        *(_steering(figures) if is_steered else []),
    ]


def alerts(figures: dict[str, Any]) -> list[str]:
    """Return the warnings that stand above a report: a bad layout or network, a doubtful gain, an interrupted run."""
    found = [f"The layout is not feasible: {'; '.join(figures['violations'])}."] if figures["violations"] else []
    if faults := figures.get("cable_faults"):
        found.append(f"The cables are not valid: {'; '.join(faults)}.")
    found += [warning[0].upper() + warning[1:] for warning in gain_warnings(figures)]
    if figures.get("interrupted"):
        found.append("The search was interrupted. This is the best layout that it had found.")
    return found


def _gains(figures: dict[str, Any]) -> list[Headline]:
    objective, gain = figures["objective"], figures["gain_percent"]
    start = f"{figures['start_objective']:,.{0 if UNITS[objective] == 'USD' else 2}f} {UNITS[objective]}"
    fine, is_coarse = figures["gain_at_1deg_percent"], coarse_gain_warning(figures) is not None
    return [
        Headline(_GAINS[objective], f"{gain:+z.2f}", "%", f"from the {figures['start']}, at {start}"),
        Headline("Gain at 1°", f"{fine:+z.2f}", "%", "with the rose spread over 1° directions", is_coarse),
        *_on_other_records(figures),
    ]


def _on_other_records(figures: dict[str, Any]) -> list[Headline]:
    if "gain_standard_error_percent" not in figures:
        return []
    error, is_doubtful = figures["gain_standard_error_percent"], chance_gain_warning(figures) is not None
    if "held_out_gain_percent" not in figures:
        detail = f"{sampling_text(figures)}; it leaves out the search's fit to these records"
        return [Headline("Error of the gain", f"±{error:.2f}", "%", detail, is_doubtful)]
    return [
        Headline("Error of the gain", f"±{error:.2f}", "%", sampling_text(figures)),
        Headline(
            "Held-out gain", f"{figures['held_out_gain_percent']:+z.2f}", "%", held_out_text(figures), is_doubtful
        ),
    ]


def _net_energy(figures: dict[str, Any]) -> list[Headline]:
    found = []
    if "losses_percent" in figures:
        found.append(Headline("Net AEP", f"{figures['net_aep_gwh']:,.2f}", "GWh", "P50, after all losses"))
    if "uncertainty_percent" in figures:
        detail = f"at an uncertainty of {figures['uncertainty_percent']:.1f} %"
        found.append(Headline("P90", f"{figures['p90_gwh']:,.2f}", "GWh", detail))
    detail = "after all losses" if "losses_percent" in figures else "after wakes alone"
    return [*found, Headline("Capacity factor", f"{100 * figures['capacity_factor']:.1f}", "%", detail)]


def _rules_kept(figures: dict[str, Any]) -> str:
    kept, count = sum(rule["kept"] for rule in figures["rules"]), len(figures["rules"])
    return f"keeps {kept} of {count} rule{'s' * (count > 1)}" if count else "every turbine is fixed"


def _money(figures: dict[str, Any]) -> list[Headline]:
    found = [_yearly("Value", figures["value_usd"], "a year, at the wind's prices")] if "value_usd" in figures else []
    if "profit_usd" in figures:
        found += [
            Headline("COE", f"{figures['coe_usd_per_mwh']:,.2f}", "USD/MWh", "cost of energy"),
            _yearly("Cost", figures["annual_cost_usd"], f"a year; {figures['cable_length_m'] / 1e3:,.1f} km of cable"),
            _yearly("Profit", figures["profit_usd"], "a year"),
        ]
    return found


def _yearly(label: str, usd: float, detail: str) -> Headline:
    """Return a headline for a yearly sum of money, in millions of USD."""
    return Headline(label, f"{usd / 1e6:z,.2f}", "M USD", detail)


def _steering(figures: dict[str, Any]) -> list[Headline]:
    detail = "by Serial-Refine; {steering_gain_with_error_percent:+z.2f} % if the direction errs by "
    detail += "{direction_error_deg:g}°"
    return [
        Headline("Unsteered AEP", f"{figures['aep_without_steering_gwh']:,.2f}", "GWh", "with no turbine yawed"),
        Headline("Steering gain", f"{figures['steering_gain_percent']:+z.2f}", "%", detail.format(**figures)),
    ]
