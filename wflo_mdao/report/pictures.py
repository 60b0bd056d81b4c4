"""The report's pictures, each with a title, a caption and alternative text."""

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.gross_to_net import Step
from wflo_mdao.report.figures.wake_field import MOST_TURBINES, WakeField, count_with_neighbours
from wflo_mdao.report.figures.yields import Yields
from wflo_mdao.report.maps import comparable_maps, wake_map
from wflo_mdao.report.result_plots import objective_label
from wflo_mdao.report.settings import turbine_count
from wflo_mdao.report.svg.canvas import Canvas, Key
from wflo_mdao.report.svg.charts import convergence, rose
from wflo_mdao.report.svg.waterfall import axis_start, waterfall

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 170
_WIDE = 7.2  # inches; a wider plot takes a whole row
_METHOD_PLOTS = {
    "starts.png": ("Starts", "The result of each feasible start, with their median and quartiles."),
    "generations.png": ("Generations", "The change in the objective of each individual, by generation."),
    "pareto.png": ("Pareto set", "Layouts that trade the yield with steering against the yield without it."),
    "counts.png": ("Number of turbines", "The best layout found at each count. Counts that did not fit are shaded."),
    "prices.png": ("Price of energy", "The most profitable count at each price, with its AEP, COE and profit."),
}


class Picture(NamedTuple):
    title: str
    caption: str
    markup: str  # in which all text is escaped already
    scales: Sequence[str] = ()  # the markup of each colour bar
    keys: Sequence[Key] = ()
    is_wide: bool = False


def map_picture(canvas: Canvas, title: str, yields: Yields) -> Picture:
    caption = (
        f"{yields.aep.sum():,.2f} GWh from {turbine_count(len(yields.layout))}; wake loss {yields.farm_loss:z.2f} %."
    )
    alt = f"Map of the site. Its turbines lose from {yields.loss.min():z.1f} to {yields.loss.max():z.1f} % to wakes."
    return _with_legend(canvas, title, caption, alt)


def layout_pictures(study: Study, before: Yields, after: Yields) -> list[Picture]:
    """Return the maps of the layout before and after a search."""
    titles = [f"Before: the {'generated grid' if study.layout_is_generated else 'given layout'}", "After"]
    first, second = map(map_picture, comparable_maps(study, before, after), titles, (before, after))
    if violations := study.violations_of(before.layout):
        first = first._replace(caption=f"{first.caption} It is not feasible: {'; '.join(violations)}.")
    return [first, second]


def waterfall_picture(steps: Sequence[Step], levels: Sequence[Step]) -> Picture:
    start = axis_start([*steps, *levels])
    caption = f"The axis starts at {start:,g} GWh, so that small losses can be seen." if start else ""
    return Picture("Waterfall", caption, waterfall(steps, levels))


def wind_pictures(study: Study) -> list[Picture]:
    """Return the pictures of the wind rose and, unless the farm is too large, of the wake field."""
    wind = study.wind
    mean = (wind.probability * wind.speeds).sum() / wind.probability.sum()
    caption = f"The share of the time that the wind comes from each direction, by speed. Its mean is {mean:.1f} m/s."
    drawn = rose(wind, "Polar chart of the wind by direction and speed.")
    if count_with_neighbours(study) > MOST_TURBINES:
        return [
            Picture("Wind rose", f"{caption} No wake field is drawn for more than {MOST_TURBINES:,} turbines.", drawn)
        ]
    return [Picture("Wind rose", caption, drawn), _wake_picture(WakeField(study))]


def _wake_picture(field: WakeField) -> Picture:
    state = f"{field.free_speed:.1f} m/s from {field.direction:.4g}° at a height of {field.height:g} m"
    caption = f"In {state}: the direction that brings the most energy, and the speed at which wakes cost the most"
    caption += ", with geometric yaw." if field.study.steering else "."
    return _with_legend(
        wake_map(field), "Wake field", caption, f"Map of the wind speed among the turbines, in {state}."
    )


def search_pictures(figures: dict[str, Any], history: Sequence[Any], plots: "dict[str, Figure]") -> list[Picture]:
    """Return the report's pictures of the search: its convergence, and the `plots` that are special to its method.

    The wide pictures come last.
    """
    pictures = []
    if history:
        caption = f"The best feasible layout so far. It last improved after {history[-1].seconds:,.1f} s."
        alt = f"Step chart of the objective, from {history[0].objective:,.2f} to {history[-1].objective:,.2f}."
        chart = convergence(history, objective_label(figures), figures.get("seconds"), alt)
        pictures.append(Picture("Convergence", caption, chart))
    for name, figure in plots.items():
        title, caption = _METHOD_PLOTS.get(name, (name.removesuffix(".png"), ""))
        figure.savefig(png := io.BytesIO(), format="png", dpi=_DPI)
        source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
        markup = f'<img alt="{escape(title)}. Chart. {escape(caption)}" src="{source}">'
        pictures.append(Picture(title, caption, markup, is_wide=figure.get_figwidth() > _WIDE))
    return sorted(pictures, key=lambda each: each.is_wide)


def _with_legend(canvas: Canvas, title: str, caption: str, alt: str) -> Picture:
    return Picture(title, caption, canvas.drawing(alt), [each.legend() for each in canvas.scales], canvas.keys)
