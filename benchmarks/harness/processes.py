"""Run our own code, a peer or the release in another process, and find the data that is not shipped."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness.identity import ROOT, git

ONE_CORE = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")
STUDIES = ROOT / "run_scripts" / "studies"


def reference(name):
    if "WFLO_REFERENCE" not in os.environ:
        sys.exit("This benchmark needs the papers' tables: set WFLO_REFERENCE to their folder.")
    return Path(os.environ["WFLO_REFERENCE"]).resolve() / name


def _environment(**more):
    """An installed package has its bytecode, so these processes may keep theirs."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | more


def wflo(*arguments, **environment):
    return python("-m", "wflo_mdao", *arguments, **environment)


def python(*arguments, **environment):
    """Run it in a fresh process and folder. Returns its seconds, its peak MB and its output.

    Linux counts this process's peak so far as the new one's too, so keep this one small where the memory matters.
    """
    command, environment = [sys.executable, *map(str, arguments)], _environment(PYTHONPATH=str(ROOT), **environment)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as errors:
        started = time.perf_counter()
        streams = {"stdout": subprocess.PIPE, "stderr": errors, "text": True}
        with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return seconds, megabytes, json.loads(output) if "--json" in arguments else output


def script(module):
    return ROOT.joinpath(*module.split(".")).with_suffix(".py")


@contextmanager
def serving(interpreter, module, **environment):
    """Start a runner that answers each line of JSON with another. Yields the function that asks it."""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": _environment(**environment)}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([interpreter, "-P", script(module)], cwd=folder, **streams) as process,
    ):

        def ask(request):
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline() or sys.exit(f"{module} failed"))

        yield ask


class Peer(NamedTuple):
    """A program in an environment of its own, whose Python an environment variable names."""

    name: str
    variable: str

    @property
    def python(self):
        return os.path.abspath(path) if (path := os.environ.get(self.variable)) else None

    def version(self):
        """None if the variable is not set."""
        if not self.python:
            return None
        code = f"from importlib.metadata import version; print(version({self.name!r}))"
        try:
            return subprocess.check_output([self.python, "-c", code], text=True).strip()
        except (OSError, subprocess.CalledProcessError):
            sys.exit(f"{self.variable} must name a Python that has {self.name}, and {self.python} is not one.")


def unpacked(commit):
    """The folder that holds the package as it was at a commit. It stays, so that its kernels compile only once."""
    if not (folder := ROOT / "build" / f"release-{commit}").exists():
        archive = git("archive", commit, "wflo_mdao") or sys.exit(f"This benchmark needs a clone with commit {commit}.")
        folder.parent.mkdir(exist_ok=True)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(partial := tempfile.mkdtemp(dir=folder.parent), filter="data")
        os.rename(partial, folder)
    return folder
