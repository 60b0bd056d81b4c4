"""The benchmarks resume and keep what they should, and the docs hold their figures. No benchmark is run here."""

import json
import os
import re
import sys

import pytest

from benchmarks import __main__ as runner
from benchmarks.harness import identity, parts, report
from benchmarks.harness.parts import PARTS, RESULTS
from benchmarks.harness.processes import Peer
from benchmarks.harness.report import Report, figure
from docs.tools.benchmarks.passages import MARKED, PAGES, Passages

PART = PARTS["blockage"]


@pytest.fixture
def code(monkeypatch):
    """The package's hash, for the test to change."""
    state = {"hash": "first"}
    for module in (parts, report):
        monkeypatch.setattr(module, "package_hash", lambda: state["hash"])
    monkeypatch.setattr(report, "commit", lambda: {"commit": "abc1234", "modified": False})
    monkeypatch.setattr(report, "versions", lambda: {"NumPy": "2.0"})
    return state


@pytest.fixture
def case():
    def doubled(number):
        doubled.calls.append(number)
        return 2 * number

    doubled.calls, doubled.__module__ = [], PART.module
    return doubled


def finish(folder, seconds=0.25, **options):
    run = Report(PART, folder, **options)
    for wake in ("bastankhah2014", "turbopark"):
        run.row("models", wake, time=figure(seconds, "s", at_most=1.0), loss=figure(-0.5, "%"))
    run.finish()


def test_the_docs_hold_the_figures_in_the_files():
    passages = Passages()
    texts = {page: page.read_text("utf-8") for page in PAGES}
    outdated = [page.name for page, text in texts.items() if passages.filled(text) != text]
    assert outdated == [], "run python -m docs.tools.benchmarks"
    marked = [match.group(2, 3) for text in texts.values() for match in MARKED.finditer(text)]
    assert sorted(marked) == sorted([("all", "versions"), *((n, block) for n in PARTS for block in passages.blocks(n))])
    named = {name for text in texts.values() for name in re.findall(r"python -m benchmarks[\s.](\w+)`", text)}
    assert named <= set(PARTS)


def test_every_part_is_listed_and_no_result_names_a_folder():
    modules = {path.stem for path in RESULTS.parent.glob("*/*.py") if "\ndef measure(" in path.read_text("utf-8")}
    assert modules == set(PARTS)
    assert [path for path in RESULTS.rglob("*.json") if re.search(r"""["' ]/\w+/""", path.read_text("utf-8"))] == []


def test_a_run_that_was_cut_off_goes_on_and_shares_its_cases(tmp_path, code, case):
    Report(PART, tmp_path).case(case, 1)
    assert PART.state(tmp_path) == "never run"
    assert [Report(PARTS["names"], tmp_path).case(case, number) for number in (1, 2)] == [2, 4]
    assert case.calls == [1, 2]
    Report(PART, tmp_path, since=report.now() + "1").case(case, 1)
    assert case.calls == [1, 2, 1]


def test_new_code_outdates_our_cases_but_not_a_peers(tmp_path, code, case, monkeypatch):
    def run(version):
        case.calls.clear()
        each = Report(PART, tmp_path)
        return each.case(case, 1), each.kept("peer", version, case, 5), case.calls

    assert run(None) == (2, None, [1])
    assert run("1.0") == (2, 10, [5])
    code["hash"] = "second"
    assert run("1.0") == (2, 10, [1])
    assert run(None) == (2, 10, [])
    assert run("1.1") == (2, 10, [5])
    monkeypatch.setattr(report, "hardware", lambda: {"processor": "another"})
    assert run("1.1") == (2, 10, [1, 5])


def test_each_machines_last_figures_stay_until_the_code_changes(tmp_path, code, monkeypatch):
    def kept_after(processor, seconds):
        monkeypatch.setattr(report, "hardware", lambda: {"processor": processor})
        finish(tmp_path, seconds)
        others = PART.result(tmp_path).get("other_machines", [])
        return {run["hardware"]["processor"]: run["figures"]["models"]["turbopark"]["time"]["value"] for run in others}

    assert kept_after("old", 1) == {}
    assert kept_after("new", 2) == {"old": 1}
    assert kept_after("new", 3) == {"old": 1}
    assert kept_after("old", 4) == {"new": 3}
    code["hash"] = "second"
    assert kept_after("old", 5) == {}


def test_a_case_during_which_the_code_changed_is_not_saved(tmp_path, code, case):
    run, code["hash"] = Report(PART, tmp_path), "second"
    with pytest.raises(SystemExit, match="changed while"):
        run.case(case, 1)
    assert list(tmp_path.iterdir()) == []


def test_a_current_part_is_skipped_and_its_miss_is_still_reported(tmp_path, code, monkeypatch, capsys):
    finish(tmp_path, seconds=1.5)
    monkeypatch.setattr(runner, "RESULTS", tmp_path)
    monkeypatch.setattr(sys, "argv", ["benchmarks", "blockage"])
    assert "blockage missed a target: models, turbopark, time" in runner.main()
    assert "blockage is current" in capsys.readouterr().out
    code["hash"] = "second"
    monkeypatch.setattr(sys, "argv", ["benchmarks", "--list"])
    runner.main()
    assert re.search(r"blockage +stale.*\nresource_grid +never run", capsys.readouterr().out)


def test_a_part_is_stale_once_the_peer_that_it_lacked_is_there(tmp_path, code, monkeypatch):
    run = Report(PART, tmp_path)
    run.without(Peer("peer", "WFLO_SOME_PEER"))
    run.finish()
    assert PART.state(tmp_path) == "current"
    monkeypatch.setitem(os.environ, "WFLO_SOME_PEER", "python")
    assert PART.state(tmp_path) == "stale"


def test_the_hash_sees_code_and_data_but_not_comments(tmp_path):
    def hashed(name, text):
        (tmp_path / name).write_text(text)
        return identity.package_hash(tmp_path)

    first = hashed("a.py", 'class A:\n def f():\n  """One."""\n  return 1')
    assert hashed("a.py", '"""New."""\nclass A:\n    def f():\n        return (1)  # why') == first
    assert len({first, hashed("a.py", "class A:\n def f():\n  return 2"), hashed("data.yaml", "1")}) == 3


def test_a_passage_stays_until_its_part_has_run(tmp_path, code):
    page = (
        "a <!-- benchmark blockage.times -->old<!-- end -->\n\n<!-- benchmark blockage.section -->\nold\n<!-- end -->"
    )
    assert Passages(tmp_path).filled(page) == page
    finish(tmp_path, seconds=1.5)
    filled = Passages(tmp_path).filled(page)
    assert "-->old" not in filled
    assert "\nold" not in filled
    assert "-->1.5 s under `bastankhah2014` and 1.5 s under `turbopark`<!-- end -->" in filled
    assert "| `turbopark` | −0.50 % | **1.50 s** | 1 s |" in filled
    assert "commit `abc1234`" in filled
    assert Passages(tmp_path).filled(filled) == filled
    assert json.loads(PART.path(tmp_path).read_text("utf-8"))["figures"]["models"]["turbopark"]["time"]["met"] is False


def test_a_trial_never_reaches_the_docs(tmp_path, code):
    finish(tmp_path, scale=0.1)
    assert PART.state(tmp_path) == "stale"
    with pytest.raises(ValueError, match="trials"):
        Passages(tmp_path)
