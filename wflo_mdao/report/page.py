"""Fill the template `page.html` to make the report, one HTML page that needs no other file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import jinja2

from wflo_mdao.physics.costs.offshore.appraisal import costed_network
from wflo_mdao.plant.layout import Layout
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.offshore.network import Network
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.wake_model import labelled
from wflo_mdao.report.figures.gross_to_net import energy_steps, exceedance_steps
from wflo_mdao.report.figures.lattice import lattice_text
from wflo_mdao.report.figures.noise import contour_height
from wflo_mdao.report.figures.summary import gain_warnings
from wflo_mdao.report.figures.yields import Yields
from wflo_mdao.report.headlines import alerts, headlines
from wflo_mdao.report.maps import main_map, pins
from wflo_mdao.report.offshore import cable_rows, cost_rows, sea_text
from wflo_mdao.report.pictures import layout_pictures, map_picture, search_pictures, waterfall_picture, wind_pictures
from wflo_mdao.report.result_plots import method_plots
from wflo_mdao.report.settings import repeatability, run_rows, study_rows, turbine_count
from wflo_mdao.report.tables import receptor_tip, rule_rows, turbine_rows, turbine_tips

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_html(
    start: Study,
    layout: Layout,
    figures: dict[str, Any],
    history: Sequence[Any] = (),
    *,
    plots: "dict[str, Figure] | None" = None,
    command: str | None = None,
    notes: Sequence[str] = (),
    network: Network | None = None,
) -> str:
    """Return the HTML report on a layout.

    If `figures` holds a gain, the layout is compared with the layout of `start`. `notes` are the run's warnings.
    `network` holds the layout's cables, with which the figures were worked out; by default, as in `evaluate`.
    """
    is_compared, after = "gain_percent" in figures, Yields.of(start, layout)
    result, plots = start.with_layout(layout), method_plots(start, figures) if plots is None else plots
    if network is None and isinstance(start.economics, OffshoreEconomics):
        network = costed_network(result)[0]
    rules, turbines = rule_rows(figures), turbine_rows(start, after, figures)
    receptors = sorted(figures.get("receptors", []), key=lambda each: each["limit_dba"] - each["level_dba"])
    steps, levels = energy_steps(figures), exceedance_steps(figures)
    site = main_map(result, after, figures, network, rules)
    title = "The result" if is_compared else "The generated grid" if start.layout_is_generated else "The given layout"
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wflo_mdao.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        study=result,
        count=turbine_count(len(layout)),
        is_compared=is_compared,
        headlines=headlines(figures),
        alerts=alerts(figures),
        own_models=list(labelled(start.wakes)),
        figures=figures,
        site=map_picture(site, title, after),
        pins=pins(site, [*turbine_tips(turbines, network), *map(receptor_tip, receptors)]),
        rules=rules,
        receptors=receptors,
        contour_height=result.noise and contour_height(result.noise),
        lattice=lattice_text(figures) if figures.get("lattice") else None,
        steps=steps + levels,
        waterfall=waterfall_picture(steps, levels),
        layouts=layout_pictures(start, Yields.of(start, start.layout), after) if is_compared else [],
        sea=sea_text(result, network),
        cables=cable_rows(result, network),
        costs=cost_rows(figures),
        winds=wind_pictures(result),
        searches=search_pictures(figures, history, plots),
        turbines=turbines,
        notes=[note for note in dict.fromkeys(notes) if note not in gain_warnings(figures)],
        command=command,
        repeatability=repeatability(figures),
        settings=run_rows(start, figures) | study_rows(result),
    )
    return page.encode("utf-8", "replace").decode()  # a file's name may hold bytes that are no text
