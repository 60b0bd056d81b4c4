"""Run every script in `run_scripts/`, and remake docs/gallery.md and its pictures: python -m docs.tools.gallery

To add a script to the gallery, add one entry to `EXAMPLES`. To run only some scripts, give their names as arguments.
The other scripts then keep their sections, and so does a script that needs a package which is not installed.
"""

import contextlib
import io
import re
import runpy
import sys
import tempfile
import textwrap
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

import openmdao.api as om
from matplotlib.figure import Figure

import wflo_mdao as wf
from docs.tools.pictures import ROOT, save, screenshot


class Example(NamedTuple):
    command: str  # the script's name, and arguments that give it a short budget
    title: str
    text: str
    picture: str | Callable[[dict[str, Any]], Any]  # a file that the script writes, or a function of its variables
    has_n2: bool = False  # whether to draw the N2 diagram of the script's `prob` too, for the guide's coupled examples
    needs: str | None = None  # a package that the development environment lacks

    @property
    def script(self) -> str:
        return self.command.split()[0]


def _final_layout(names: dict[str, Any]) -> Figure:
    prob = names["prob"]
    return wf.plot_layout(prob.model.farm.current_study(), prob.driver.outcome.layout)


def _size_scan(names: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    axes = figure.subplots()
    for height, costs in zip(names["heights"], names["scan"].T, strict=True):
        axes.plot(names["diameters"], costs, marker="o", label=f"{height:.0f} m")
    axes.set(xlabel="Rotor diameter (m)", ylabel="Cost of energy (USD/MWh)")
    axes.legend(title="Hub height")
    return figure


def _hub_heights(names: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(5.5, 4.6), layout="constrained")
    axes, prob = figure.subplots(), names["prob"]
    layout = prob.driver.outcome.layout
    for index, height in enumerate(prob["hub_height"]):
        own = layout.types == index
        axes.scatter(layout.x[own], layout.y[own], 70, marker="v^"[index], label=f"{height:.0f} m")
    axes.plot(*names["study"].boundary.rings()[0].T, color="black", linewidth=0.8)
    axes.set(xlabel="East (m)", ylabel="North (m)", aspect="equal")
    figure.legend(title="Hub height", loc="outside right upper")
    return figure


def _codesign_gains(names: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    axes, medians = figure.subplots(), names["medians"]
    for column, label in enumerate(("If the farm is steered", "If it is not")):
        places = [row + 0.4 * column - 0.2 for row in range(len(medians))]
        axes.bar(places, [gains[column] for gains in medians.values()], 0.4, label=label)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_xticks(range(len(medians)), list(medians))
    axes.set_ylabel("AEP gain of co-design (%)")
    axes.legend()
    return figure


EXAMPLES = [
    Example(
        "optimise.py borssele 5",
        "Optimise a layout",
        "This is the script to start from. It builds an OpenMDAO problem for any study, maximises the annual energy "
        "production (AEP) and plots the result. Here it places the 81 turbines of the Borssele benchmark.",
        "layout.png",
    ),
    Example(
        "n2_diagram.py",
        "Draw the N2 diagram",
        "The script writes `n2.html`, an interactive diagram of the model's components and their connections.",
        lambda names: screenshot("n2.html"),
    ),
    Example(
        "coupled_model.py 3",
        "Put the farm inside a larger model",
        "The sea deepens to the east, and foundations cost more in deep water. The script minimises the cost of "
        "energy under a limit on depth. The driver finds out for itself how the cost and the limit depend on the "
        "layout, and prints what it found. The picture shows the final layout.",
        _final_layout,
        has_n2=True,
    ),
    Example(
        "size_turbine.py --time 3 --seeds 2",
        "Size the turbine with the layout",
        "The script chooses the rotor diameter, the hub height and the layout together, and compares the result with "
        "sizing the turbine first. The picture shows its scan around the optimum.",
        _size_scan,
        has_n2=True,
    ),
    Example(
        "two_hub_heights.py 5",
        "Use two hub heights",
        "Half of the turbines of a crowded farm get one hub height, and half another. The script optimises both "
        "heights with the layout, and compares the result with a single height.",
        _hub_heights,
        has_n2=True,
    ),
    Example(
        "wisdem_farm.py 10",
        "Couple the farm to WISDEM",
        "WISDEM's rotor model gives the farm its power and thrust curves, and WISDEM's finance model takes the farm's "
        "energy. The script needs `pip install wisdem`. The picture shows the final layout.",
        _final_layout,
        has_n2=True,
        needs="wisdem",
    ),
    Example(
        "grs_progress.py iea37-36 3",
        "Follow a genetic random search",
        "The script runs the method of Sinner and Fleming (2024), and plots each individual's progress.",
        "generations.png",
    ),
    Example(
        "compare_wec.py --starts 10",
        "Compare SLSQP with and without wake expansion continuation",
        "The script runs both methods from the same random starts, as Thomas et al. (2022) did, and compares the "
        "wake losses that they reach.",
        "compare_wec.png",
    ),
    Example(
        "compare_counts.py --turbines 10:24 --time 2",
        "Choose the number of turbines",
        "Five methods each choose the number of turbines for three objectives, after Stanley et al. (2021). The "
        "script then scans every count, and a range of energy prices.",
        "counts.png",
    ),
    Example(
        "compare_codesign.py --seeds 1 --generations 20 --densities 15 --sizes 9",
        "Design the layout for wake steering",
        "The script designs one layout with steering in mind and one without, after Baricchio et al. (2024). The "
        "picture shows the table that it prints. With one seed and so few generations, the differences are mostly "
        "chance.",
        _codesign_gains,
    ),
]

_INTRODUCTION = """<!-- Written by `make gallery`. Edit docs/tools/gallery.py instead of this file. -->

# Gallery

Each script in the folder `run_scripts` is a whole program that you can copy and change. Run the commands below in that
folder. The pictures and the printed output come from these very commands, whose budgets are short. They show what a
script does, and not how good a method is: [Benchmarks](benchmarks.md) measures that.
[Coupled examples](guide/coupled-examples.md) explains the four scripts that put the farm inside a larger model.
"""


def _section(example: Example) -> str:
    """Run one script in an empty folder, save its picture, and return its part of the page."""
    sys.argv, printed = example.command.split(), io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        with contextlib.redirect_stdout(printed):
            names = runpy.run_path(str(ROOT / "run_scripts" / example.script), run_name="__main__")
        picture = example.picture(names) if callable(example.picture) else example.picture
        path = save(picture, f"gallery/{example.script.removesuffix('.py')}")
        if example.has_n2:
            om.n2(names["prob"], outfile="n2.html", show_browser=False, values=False)
            save(screenshot("n2.html"), f"gallery/{example.script.removesuffix('.py')}-n2")
    text = textwrap.fill(f"[{example.script}](../run_scripts/{example.script}): {example.text}", 120)
    output = "\n".join(line.rstrip() for line in printed.getvalue().splitlines())
    console = f"```console\n$ python {example.command}\n{output}\n```"
    return f"## {example.title}\n\n{text}\n\n{console}\n\n![{example.title}]({path})\n"


def _remake(scripts: list[str]) -> None:
    """Write the page, with new sections for these scripts, or for all that can run if none is named."""
    if unknown := set(scripts) - {example.script for example in EXAMPLES}:
        raise SystemExit(f"The gallery has no script named {', '.join(sorted(unknown))}.")
    page = ROOT / "docs" / "gallery.md"
    old = re.split(r"\n(?=## )", page.read_text("utf-8"))
    sections = {section.partition("\n")[0].removeprefix("## "): section for section in old}
    for example in EXAMPLES:
        if scripts and example.script not in scripts:
            continue
        if example.needs and not find_spec(example.needs):
            print(f"{example.script} keeps its section, because {example.needs} is not installed")
        else:
            sections[example.title] = _section(example)
    kept = [sections[example.title] for example in EXAMPLES if example.title in sections]
    page.write_text("\n".join([_INTRODUCTION, *kept]), "utf-8")


if __name__ == "__main__":
    _remake(sys.argv[1:])
