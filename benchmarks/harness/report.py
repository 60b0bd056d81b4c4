"""One run of a part: its cases, each of which is saved as it ends, and its figures beside their targets."""

import json
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.harness.identity import benchmark_hash, commit, digest, hardware, package_hash, versions
from benchmarks.harness.parts import what_was_measured


def figure(value, unit="", *, at_least=None, at_most=None):
    """A number and its target. A value of None, as from a search that ended infeasible, misses its target."""
    found = {"value": value, "unit": unit}
    if at_least is not None:
        return found | {"at_least": at_least, "met": value is not None and bool(value >= at_least)}
    if at_most is not None:
        return found | {"at_most": at_most, "met": value is not None and bool(value <= at_most)}
    return found


def now():
    return datetime.now(UTC).isoformat()


class Report:
    """What a part's `measure` is given. Our own cases from before the time `since` are run again."""

    def __init__(self, part, folder, scale=1.0, since=""):
        self.scale, self._part, self._folder, self._since = scale, part, Path(folder), since
        self._code = commit() | {"package_hash": package_hash(), "benchmark_hash": benchmark_hash(part.module)}
        self._hardware, self._versions = hardware(), versions()
        self._figures, self._missed, self._used, self._peers, self._without = {}, [], {}, {}, {}

    def seconds(self, usual):
        """The usual time, or less in a trial."""
        return round(float(usual * self.scale), 3)

    def count(self, usual, least=1):
        """The usual number, or fewer in a trial."""
        return max(least, round(usual * self.scale))

    def case(self, function, *arguments):
        """What a module's function returns. It is run only if no part has run it on this code and machine."""
        basis = digest(self._code["package_hash"], json.dumps(self._versions))
        return self._saved(function, arguments, basis, lambda entry: entry["date"] >= self._since)["result"]

    def kept(self, peer, version, function, *arguments):
        """As `case`, for a peer's result, which outlives changes of our code.

        The version is None if the peer is not installed. A result of any version will then do, and without one
        this returns None.
        """
        entry = self._saved(function, arguments, peer, lambda old: version in (None, old["version"]), version=version)
        if entry:
            first = min(entry["date"][:10], self._peers.get(peer, {}).get("date", "9"))
            self._peers[peer] = {"version": entry["version"], "date": first}
        return entry and entry["result"]

    def without(self, peer):
        """Record that a peer is left out, so that the part is run again once that is installed."""
        print(f"{peer.name} is left out, because {peer.variable} is not set.", flush=True)
        self._without[peer.name] = peer.variable

    def _saved(self, function, arguments, basis, is_good, **peer):
        *group, name = function.__module__.split(".")[1:]
        path = self._folder.joinpath(*group, "cases", f"{name}.json")
        given = json.dumps(arguments)[1:-1].replace('"', "'")
        key = f"{function.__name__}({given if len(given) < 100 else digest(given)})"
        basis = digest(basis, benchmark_hash(function.__module__), json.dumps(self._hardware))
        entry = _read(path).get(key)
        if not (entry and entry["basis"] == basis and is_good(entry)):
            if peer and peer["version"] is None:
                return None
            started, result = time.perf_counter(), function(*arguments)
            seconds = round(time.perf_counter() - started, 1)
            if package_hash() != self._code["package_hash"]:
                sys.exit("The package changed while it was being measured. Run the benchmark again.")
            entry = json.loads(_json({"basis": basis, **peer, "date": now(), "seconds": seconds, "result": result}))
            lines = (f"{_json(each)}: {_json(value)}" for each, value in sorted((_read(path) | {key: entry}).items()))
            _write(path, "{\n" + ",\n".join(lines) + "\n}")
            print(f"  ran {key} in {seconds} s", flush=True)
        self._used[path, key] = entry["seconds"]
        return entry

    def row(self, table, name, **cells):
        """Add a row to one of the part's tables, and print it. A cell is a `figure`, or plain data."""
        cells = json.loads(_json(cells))
        self._figures.setdefault(table, {})[name] = cells
        missed = [column for column, cell in cells.items() if isinstance(cell, dict) and cell.get("met") is False]
        self._missed += [[table, name, column] for column in missed]
        print(f"{name}: " + "; ".join(f"{column} {_text(cell)}" for column, cell in cells.items()), flush=True)

    def finish(self):
        """Write the part's file. Until now it holds the last finished run."""
        result = {
            "part": self._part.name,
            "date": now()[:10],
            "scale": self.scale,
            "seconds": round(sum(self._used.values())),
            "code": self._code,
            "hardware": self._hardware,
            "versions": self._versions,
            "kept_peers": self._peers,
            "without": self._without,
            "missed": self._missed,
            "figures": self._figures,
        }
        if others := _on_other_machines(self._part.result(self._folder), result):
            result["other_machines"] = others
        _write(self._part.path(self._folder), _json(result, indent=1))


def _on_other_machines(old, new):
    """The earlier runs that still hold: those of the same code, on other hardware."""
    runs = [*old.pop("other_machines", []), old] if old else []
    same = [run for run in runs if what_was_measured(run) == what_was_measured(new)]
    return [run for run in same if run["hardware"] != new["hardware"]]


def _text(cell):
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e4 else f"{cell:.5g}"
    if not (isinstance(cell, dict) and "value" in cell):
        return str(cell)
    text = f"{_text(cell['value'])} {cell['unit']}".rstrip()
    if "met" not in cell:
        return text
    target = f">= {_text(cell['at_least'])}" if "at_least" in cell else f"<= {_text(cell['at_most'])}"
    return f"{text} ({'met' if cell['met'] else 'MISSED'}: {target})"


def _json(data, **options):
    return json.dumps(data, default=lambda array: array.tolist(), ensure_ascii=False, allow_nan=False, **options)


def _read(path):
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def _write(path, text):
    """Whole or not at all, even if the run is cut off."""
    path.parent.mkdir(parents=True, exist_ok=True)
    (partial := path.with_suffix(".partial")).write_text(text + "\n", "utf-8")
    partial.replace(path)
