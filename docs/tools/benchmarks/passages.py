"""The passages of the docs that stand between `<!-- benchmark PART.BLOCK -->` and `<!-- end -->`.

Each is a block of the part's template, which sees the part's tables of figures by their names. Those are of
the last run; `machines` lists the same for each machine on which the part ran with that code.
"""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from benchmarks.harness.identity import ROOT
from benchmarks.harness.parts import PARTS, RESULTS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MARKED = re.compile(r"(<!-- benchmark (\w+)\.(\w+) -->)(.*?)(<!-- end -->)", re.DOTALL)


class Figure:
    """A number that is bold if it misses its target. A format that ends in "u" adds the unit."""

    def __init__(self, cell: Mapping[str, Any]) -> None:
        self.value, self.unit, self.met = cell["value"], cell["unit"], cell.get("met")
        limit = cell.get("at_least", cell.get("at_most"))
        self.target = "" if limit is None else f"{limit:,.10g}".replace("-", "−")

    def __format__(self, spec: str) -> str:
        if self.value is None:
            text = "none found"
        else:
            text = re.sub(r"^-", "−", format(self.value, spec.removesuffix("u")))
            text += f" {self.unit}" if spec.endswith("u") else ""
        return f"**{text}**" if self.met is False else text


def _number(value: Any, spec: str) -> str:
    return format(value if isinstance(value, Figure) else Figure({"value": value, "unit": ""}), spec)


def _span(values: list[float], spec: str) -> str:
    return " to ".join(dict.fromkeys(_number(value, spec) for value in (min(values), max(values))))


def _lines(head: list[str], body: list[list[str]]) -> str:
    head_line, *lines = (f"| {' | '.join(cells)} |" for cells in (head, *body))
    return "\n".join([head_line, "|" + "---|" * len(head), *lines])


def _table(rows: Mapping[str, Any], columns: Mapping[str, str]) -> str:
    """Return a line for each row. `columns` maps each heading to a format of the row's cells and its `name`."""
    return _lines(
        list(columns), [[cell.format(name=name, **row) for cell in columns.values()] for name, row in rows.items()]
    )


def _turned(rows: Mapping[str, Any], columns: Mapping[str, str]) -> str:
    """Return the same table with a column for each row."""
    lines = [[head, *(cell.format(name=name, **row) for name, row in rows.items())] for head, cell in columns.items()]
    return _lines(lines[0], lines[1:])


def _measured(result: Mapping[str, Any]) -> str:
    """Say on what a part was measured, and how many targets it missed."""
    code, machine = result["code"], result["hardware"]
    changed = " with uncommitted changes" if code["modified"] else ""
    where = f"commit `{code['commit']}`{changed}" if code["commit"] else "a copy without history"
    text = (
        f"Measured on {result['date']} at {where} (package hash `{code['package_hash']}`), on a machine with "
        f"{machine['cores']} cores of {machine['processor']}."
    )
    for name, peer in result["kept_peers"].items():
        text += f" The results of {name} {peer['version']} are from {peer['date']}."
    if missed := len(result["missed"]):
        text += f" **Targets missed: {missed}.**"
    return text


def _variables(result: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a template sees of one run."""
    tables = {
        title: {
            label: {key: Figure(c) if isinstance(c, dict) and "value" in c else c for key, c in row.items()}
            for label, row in rows.items()
        }
        for title, rows in result["figures"].items()
    }
    return tables | {"measured": _measured(result), "result": result}


def _wrapped(text: str) -> str:
    """Fill each paragraph and list item of a passage, whose lengths depend on the figures."""
    parts = []
    for part in re.split(r"\n{2,}", text.strip()):
        if not part.startswith(("|", "```")):
            items = (" ".join(item.split()) for item in re.split(r"\n(?=- )", part))
            options = {"break_long_words": False, "break_on_hyphens": False}
            part = "\n".join(
                textwrap.fill(item, 120, subsequent_indent="  " * item.startswith("- "), **options) for item in items
            )
        parts.append(part)
    return "\n\n".join(parts)


class Passages:
    def __init__(self, folder: Path = RESULTS, allow_trials: bool = False) -> None:
        self.results = {name: part.result(folder) for name, part in PARTS.items()}
        trials = [name for name, result in self.results.items() if result and result["scale"] != 1]
        if trials and not allow_trials:
            raise ValueError(f"{folder} holds trials, which are not for the docs: {', '.join(trials)}")
        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        self._jinja = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, trim_blocks=True)
        self._jinja.filters |= {"n": _number, "span": _span}
        self._jinja.globals |= {"table": _table, "turned": _turned}

    def _template(self, name: str) -> jinja2.Template:
        return self._jinja.get_template(PARTS[name].path("").with_suffix(".txt").as_posix())

    def blocks(self, name: str) -> list[str]:
        return list(self._template(name).blocks)

    def text(self, name: str, block: str) -> str:
        result, template = self.results[name], self._template(name)
        machines = [_variables(each) for each in (*result.get("other_machines", []), result)]
        context = template.new_context(machines[-1] | {"machines": machines})
        return "".join(template.blocks[block](context))

    def filled(self, page: str) -> str:
        """Return a page with the passages of every part that has been run. The others stay as they are."""

        def passage(match: re.Match[str]) -> str:
            opening, name, block, old, closing = match.groups()
            if (name, block) == ("all", "versions"):
                new = self._versions()
            elif self.results[name]:
                new = self.text(name, block)
            else:
                return match[0]
            return opening + (f"\n\n{_wrapped(new)}\n\n" if old.startswith("\n") else " ".join(new.split())) + closing

        return MARKED.sub(passage, page)

    def _versions(self) -> str:
        groups: dict[str, list[str]] = {}
        for name, result in self.results.items():
            libraries = ", ".join(" ".join(each) for each in result["versions"].items()) if result else ""
            groups.setdefault(libraries, []).append(f"`{name}`")
        not_run = groups.pop("", [])
        return self._jinja.get_template("versions.txt").render(groups=groups, not_run=not_run)
