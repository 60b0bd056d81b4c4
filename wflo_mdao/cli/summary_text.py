"""Format the figures of a layout or a run as a short table for the terminal."""

from typing import Any

import numpy as np

from wflo_mdao.report.figures.held_out import held_out_text, sampling_text
from wflo_mdao.report.figures.lattice import lattice_text
from wflo_mdao.report.figures.rules import Rule, stated
from wflo_mdao.report.figures.summary import UNITS, feasible_results


def summary_text(figures: dict[str, Any]) -> str:
    rows = {
        "Study": f"{figures['study']}, {figures['n_turbines']} turbines",
        "AEP": f"{figures['aep_gwh']:,.3f} GWh",
        "Wake loss": f"{figures['wake_loss_percent']:.2f} % of {figures['ideal_aep_gwh']:,.3f} GWh",
    }
    if energies := figures.get("aep_by_model_gwh"):
        rows["Mean of"] = ", ".join(f"{label} {aep:,.3f}" for label, aep in energies.items())
    if "steering_gain_percent" in figures:
        rows["AEP"] += " with geometric yaw"
        rows["Unsteered"] = f"{figures['aep_without_steering_gwh']:,.3f} GWh"
        rows["Best yaw"] = (
            "{aep_with_yaw_table_gwh:,.3f} GWh by Serial-Refine: {steering_gain_percent:+z.2f} %, or "
            "{steering_gain_with_error_percent:+z.2f} % if the direction errs by {direction_error_deg:g}°"
        ).format(**figures)
    rows |= _net_rows(figures)
    if "value_usd" in figures:
        rows["Value"] = f"{figures['value_usd']:,.0f} USD a year"
    if "profit_usd" in figures:
        rows["COE"] = f"{figures['coe_usd_per_mwh']:,.3f} USD/MWh"
        rows["Profit"] = (
            f"{figures['profit_usd']:,.0f} USD a year, after costs of {figures['annual_cost_usd']:,.0f} USD"
        )
    if "capital_costs_usd" in figures:
        rows |= _offshore_rows(figures)
    if "gain_percent" in figures:
        start, stopped = (
            f"{figures['start_objective']:,.3f} {UNITS[figures['objective']]}",
            ", interrupted" if figures["interrupted"] else "",
        )
        rows |= {
            "Gain": f"{figures['gain_percent']:+z.2f} % over the {figures['start']} ({start})",
            "Gain at 1°": f"{figures['gain_at_1deg_percent']:+z.2f} %",
            **_gain_by_model(figures),
            **_on_other_records(figures),
            "Search": f"{figures['method']}, seed {figures['seed']}, {figures['evaluations']:,} evaluations "
            f"in {figures['seconds']:.1f} s{stopped}",
        }
    if results := feasible_results(figures):
        low, middle, high = np.percentile(results, [0, 50, 100])
        spread = f"{low:,.3f} to {high:,.3f} {UNITS[figures['objective']]}, median {middle:,.3f}, "
        spread += f"standard deviation {np.std(results):.3f}"
        rows["Starts"] = f"{len(results)} feasible of {len(figures['starts'])}: {spread}"
    if counts := figures.get("counts"):
        unfit = ", ".join(str(row["n_turbines"]) for row in counts if not row["feasible"])
        rows["Counts"] = f"{len(counts)} from {counts[0]['n_turbines']} to {counts[-1]['n_turbines']}"
        rows["Counts"] += f"; infeasible: {unfit}" if unfit else ""
    if "lattice" in figures:
        rows["Rows"] = lattice_text(figures)
    if "pareto" in figures:
        rows["Pareto set"] = f"{len(figures['pareto'])} layouts"
    if values := figures.get("effective_turbulence"):
        highest = f"{max(values):.4f} at {figures['most_turbulent_turbine']}"
        rows["Turbulence"] = f"effective intensity from {min(values):.4f} to {highest}"
    if rules := figures["rules"]:
        rows["Rules"] = ("\n" + " " * 12).join(map(_rule_text, rules))
    rows["Feasible"] = "yes" if figures["feasible"] else f"no: {'; '.join(figures['violations'])}"
    return "\n".join(f"{label:<12}{text}" for label, text in rows.items())


def _rule_text(rule: Rule) -> str:
    limit, worst, where = stated(rule)
    place, verdict = f" at {where}" * bool(where), "" if rule["kept"] else ", NOT KEPT"
    return f"{rule['description']}: {worst}{place} ({limit}){verdict}"


def _offshore_rows(figures: dict[str, Any]) -> dict[str, str]:
    """Return the rows that break down the costs of a farm at sea, and describe its depths and cables."""

    def listed(costs: dict[str, float], unit: float, digits: int) -> str:
        return ", ".join(f"{name.replace('_', ' ')} {cost / unit:,.{digits}f}" for name, cost in costs.items())

    rows = {"Capital": f"{listed(figures['capital_costs_usd'], 1e6, 1)} million USD"}
    if energy := figures["net_aep_gwh"]:
        rows["COE by part"] = f"{listed(figures['annual_costs_usd'], 1e3 * energy, 2)} USD/MWh"
    places, faults = (f"({x:.0f}, {y:.0f})" for x, y in figures["substations"]), figures["cable_faults"]
    return rows | {
        "Depth": f"{figures['mean_depth_m']:.1f} m on average",
        "Cables": f"{figures['cable_length_m'] / 1e3:,.2f} km to {' and '.join(places)}; "
        + (f"not valid: {'; '.join(faults)}" if faults else "valid"),
    }


def _gain_by_model(figures: dict[str, Any]) -> dict[str, str]:
    gains, assumed = figures.get("gain_by_model_percent", {}), figures.get("assumed_turbulence_intensity")
    text = ", ".join(f"{label} {gain:+z.2f} %" for label, gain in gains.items())
    text += f" (assuming a turbulence intensity of {assumed:g})" if assumed else ""
    return {"By model": text} if len(gains) > 1 else {}


def _net_rows(figures: dict[str, Any]) -> dict[str, str]:
    """Return the rows from the air density to P99. Only the net AEP is always among them."""
    rows = {"Air density": f"{figures['air_density_kg_m3']:g} kg/m³"} if "air_density_kg_m3" in figures else {}
    if losses := figures.get("losses_percent"):
        rows["Losses"] = ", ".join(f"{name} {percent:.2f} %" for name, percent in losses.items())
    if "blockage_model" in figures:
        rows["Blockage"] = "{blockage_loss_percent:z.3f} % by {blockage_model}".format(**figures)
    factor = f"capacity factor {100 * figures['capacity_factor']:.1f} %"
    rows["Net AEP"] = (
        f"{figures['net_aep_gwh']:,.3f} GWh{' (P50)' if losses else ', with no other loss given'}; {factor}"
    )
    if "uncertainty_percent" in figures:
        rows["P90"] = "{p90_gwh:,.3f} GWh at an uncertainty of {uncertainty_percent:.2f} %".format(**figures)
        rows["P90"] += "; P75 {p75_gwh:,.3f}, P99 {p99_gwh:,.3f}".format(**figures)
    return rows


def _on_other_records(figures: dict[str, Any]) -> dict[str, str]:
    rows = {}
    if "gain_standard_error_percent" in figures:
        rows["Gain error"] = f"± {figures['gain_standard_error_percent']:.2f} %, {sampling_text(figures)}"
    if "held_out_gain_percent" in figures:
        rows["Held out"] = f"{figures['held_out_gain_percent']:+z.2f} % {held_out_text(figures)}"
    return rows
