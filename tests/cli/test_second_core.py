"""The second process of a first run."""

import pickle

import wflo_mdao as wf
from wflo_mdao.cli.waiting import second_core
from wflo_mdao.physics.simd.jit import kernel


def compile_something():
    assert kernel(lambda value: value + 1)(1) == 2


class Process:
    def __init__(self, job):
        self.job, self.calls = job, []

    def kill(self):
        self.calls.append("kill")

    def wait(self):
        self.calls.append("wait")


def started_by(monkeypatch, work, cores):
    processes = []
    monkeypatch.setattr(second_core, "available_cores", lambda: 2)
    monkeypatch.setattr(second_core, "_started", lambda job: processes.append(Process(job)) or processes[-1])
    with second_core.compiling_ahead(wf.load_study("iea37-16"), (), True, cores):
        work()
        work()
    return processes


def test_it_starts_once_if_something_is_compiled_and_ends_with_the_search(monkeypatch):
    (process,) = started_by(monkeypatch, compile_something, None)
    assert process.calls == ["kill", "wait"]


def test_it_does_not_start_if_nothing_is_compiled_or_one_core_is_asked_for(monkeypatch):
    assert started_by(monkeypatch, lambda: None, None) == []
    assert started_by(monkeypatch, compile_something, 1) == []


def test_it_leaves_its_kernels_in_the_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", "")
    job = (wf.load_study("iea37-16").replace(count_range=(10, 16)), [wf.WakeModel("park2")], False)
    process = second_core._started(pickle.dumps(job))
    assert process.wait() == 0
    assert [path for path in tmp_path.rglob("solve*") if path.is_file()]
