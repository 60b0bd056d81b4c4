"""What a figure was measured on: the code, the libraries and the machine."""

import ast
import hashlib
import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

ROOT = Path(__file__).parents[2]
_LIBRARIES = ("numba", "NumPy", "SciPy", "OpenMDAO", "Shapely", "py_wake", "FLORIS")
_USED = re.compile(r"\bbenchmarks\.((?!harness)\w+\.\w+)")


def digest(*texts):
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]


def package_hash(folder=ROOT / "wflo_mdao"):
    """Of the package's code and data. Comments, docstrings and formatting do not count."""
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return _hash_of(folder, [name for name in names if not re.search(r"(^|/)(\.|__pycache__)", name)])


def benchmark_hash(module):
    """Of a module of the benchmarks, and of those that it names, such as its sites and its peer's runner."""
    names, waiting = set(), [module]
    while waiting:
        name = waiting.pop().replace(".", "/") + ".py"
        if name not in names and (ROOT / name).exists():
            names.add(name)
            waiting += [f"benchmarks.{each}" for each in _USED.findall((ROOT / name).read_text("utf-8"))]
    return _hash_of(ROOT, sorted(names))


def _hash_of(folder, names):
    return digest(*(name + _essence((folder / name).read_bytes(), name.endswith(".py")) for name in names))


@cache
def _essence(content, is_python):
    if not is_python:
        return hashlib.sha256(content).hexdigest()
    tree = ast.parse(content)
    scopes = [tree]
    for scope in scopes:
        if ast.get_docstring(scope, clean=False) is not None:
            del scope.body[0]
        scopes += [node for node in scope.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return digest(ast.unparse(tree))


def git(*arguments):
    """Its output as bytes, or None if it fails or is not installed."""
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True).stdout
    return None


def commit():
    """The commit that is checked out, and whether the package differs from it."""
    name = git("rev-parse", "--short", "HEAD")
    return {"commit": name and name.decode().strip(), "modified": bool(git("status", "--porcelain", "wflo_mdao"))}


def versions():
    found = {"Python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name.replace("py_wake", "PyWake")] = version(name)
    return found


def hardware():
    info = Path("/proc/cpuinfo")
    text = info.read_text("utf-8") if info.exists() else ""
    fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", text, re.MULTILINE))
    name = fields.get("model name") or platform.processor() or platform.machine()
    if "cpu family" in fields:  # a virtual machine's name leaves the generation open
        name += f" (family {fields['cpu family']}, model {fields['model']})"
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return {"processor": name, "cores": cores, "system": platform.system()}
