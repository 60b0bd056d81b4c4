"""The cache of compiled kernels, on a toy package whose kernels compile in a moment."""

import ast
import errno
import importlib
import os
import shutil
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numba
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core.bytecode import FunctionIdentity

from tests.farms import ROOT
from tests.test_architecture import MAY_IMPORT
from wflo_mdao.physics.simd.cache import kernels, sources
from wflo_mdao.physics.simd.cache.entries import Entry

PART = """
from typing import NamedTuple

class Part(NamedTuple):
    size: float

    def toy_value(self):
        return self.size * {}
"""
TOY = {
    "plant/constants.py": "OFFSET = 1.0\n",
    "physics/double.py": PART.format(2),
    "physics/triple.py": PART.format(3).replace("size", "width"),
    "physics/far/down/helper.py": "from ....plant import constants\ndef shifted(x):\n    return x + constants.OFFSET\n",
    "physics/core.py": """
from wflo_mdao.physics.simd.jit import inline, kernel, part_protocol
from .far.down import helper

shifted = inline(helper.shifted)

@part_protocol
class Protocol:
    def toy_value(self): ...

@kernel
def shift(x):
    return shifted(x)

@kernel
def value(part):
    return part.toy_value()
""",
    "search/outer.py": """
from wflo_mdao.physics.simd.jit import kernel
from ..physics.core import shift

@kernel
def twice(x):
    return shift(shift(x))
""",
}


class Toy:
    def __init__(self, folder, monkeypatch):
        self.package, self.cache, self._monkeypatch = folder / "first" / "toy", folder / "cache", monkeypatch
        for name, text in TOY.items():
            (self.package / name).parent.mkdir(parents=True, exist_ok=True)
            (self.package / name).write_text(text)
        monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def start(self, module="physics.core"):
        """Import it as a new process would."""
        self.forget()
        self._monkeypatch.syspath_prepend(self.package.parent)
        self._monkeypatch.setattr(numba.config, "CACHE_DIR", str(self.cache))
        return importlib.import_module(f"toy.{module}")

    def forget(self):
        kernels._store.cache_clear()
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def edit(self, name, old, new):
        """The file keeps its time, so that only its content tells of the change."""
        path = self.package / name
        before = path.stat()
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def files(self):
        return sorted(self.cache.glob("*/shift-*"))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path, monkeypatch)
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        yield toy
    toy.forget()


def call(function, argument):
    """The result, and whether the kernel came from the cache."""
    before = function.stats.cache_hits.total()
    return function(argument), function.stats.cache_hits.total() > before


def fail_with(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("other", [2.0, 2j], ids=["same signature", "another signature"])
def test_a_whole_save_in_the_middle_of_another_spoils_neither(toy, monkeypatch, other):
    first, waiting, replace = toy.start().shift, [toy.start().shift], os.replace

    def interrupted(old, new):
        if "shift" in Path(new).name and waiting:
            assert call(waiting.pop(), other) == (other + 1, False)
        replace(old, new)

    monkeypatch.setattr(os, "replace", interrupted)
    assert first(2.0) == 3
    assert not waiting
    assert call(toy.start().shift, 2.0) == (3, True)
    assert call(toy.start().shift, other) == (other + 1, True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_code_from_two_processes_keeps_its_own_names_in_a_third(toy):
    """The two parts have one class name, and the processes do the same steps, so numba would name their code alike."""
    code = """
import os
from toy.physics import core, double, triple
core.shift(1.0)
for module in (double, triple):
    if not os.fork():
        core.value(module.Part(1.0))
        os._exit(0)
    os.wait()
print(core.value(double.Part(1.0)), core.value(triple.Part(1.0)), core.value.stats.cache_hits.total())
print(len({each.fndesc.mangled_name for each in core.value.overloads.values()}))
"""
    paths = os.pathsep.join([str(ROOT), str(toy.package.parent), *sys.path])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(toy.cache), "PYTHONPATH": paths}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["2.0", "3.0", "2", "2"], done.stderr


def test_numba_numbers_functions_from_this_process_s_own_range():
    assert FunctionIdentity.from_function(call).unique_id > 10**9


@pytest.mark.parametrize("damage", ["emptied", "truncated", "one bit", "another kernel's"])
def test_a_damaged_file_is_compiled_again_and_replaced(toy, damage):
    shift = toy.start().shift
    shift(2.0)
    (path,) = toy.files()
    whole = path.read_bytes()
    if damage == "another kernel's":
        shift(2j)
        (other,) = set(toy.files()) - {path}
        path.write_bytes(other.read_bytes())
    elif damage == "one bit":
        path.write_bytes(whole[:900] + bytes([whole[900] ^ 1]) + whole[901:])
    else:
        path.write_bytes(whole[: len(whole) // 2 if damage == "truncated" else 0])
    for memo in toy.cache.glob("source-hashes/*"):
        memo.write_bytes(memo.read_bytes()[:-1])
    assert call(toy.start().shift, 2.0) == (3, False)
    assert call(toy.start().shift, 2.0) == (3, True)


def test_an_entry_gives_what_was_written_or_nothing(tmp_path):
    entry = Entry(tmp_path, "label", "key")

    @given(st.binary(), st.integers(0, 80), st.integers(0, 3), st.binary(max_size=3))
    def check(content, place, removed, added):
        entry.write(content)
        whole = entry.path.read_bytes()
        entry.path.write_bytes(changed := whole[:place] + added + whole[place + removed :])
        assert entry.read() == (content if changed == whole else None)

    check()


def test_a_whole_file_that_cannot_be_loaded_is_compiled_again(toy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(kernels, "serialize", type("Faulty", (), {"dumps": lambda _: b"no pickle"}))
        toy.start().shift(2.0)
    assert len(toy.files()) == 1
    assert call(toy.start().shift, 2.0) == (3, False)


def test_the_folder_may_be_deleted_during_a_run(toy):
    shift = toy.start().shift
    shift(2.0)
    shutil.rmtree(toy.cache)
    assert shift(2j) == 1 + 2j
    assert call(toy.start().shift, 2j) == (1 + 2j, True)


@pytest.mark.parametrize("trouble", ["beneath a file", "full disk", "no home"])
def test_with_nowhere_to_write_it_runs_and_says_so_once(toy, monkeypatch, tmp_path, trouble):
    write = Path.write_bytes
    if trouble == "beneath a file":
        toy.cache = toy.package / "plant" / "constants.py" / "cache"
    elif trouble == "full disk":
        monkeypatch.setattr(Path, "write_bytes", lambda path, data: (write(path, data[:9]), fail_with(errno.ENOSPC)()))
    else:
        toy.cache = ""
        monkeypatch.setattr(kernels.platformdirs, "user_cache_dir", lambda name: f"~/.cache/{name}")
    twice = toy.start("search.outer").twice
    with pytest.warns(RuntimeWarning, match="cannot be saved in .* set the environment variable NUMBA_CACHE") as said:
        assert (twice(2.0), twice(2j)) == (4, 2 + 2j)
    assert len(said) == 1
    assert {path.suffix for path in tmp_path.rglob("*") if path.is_file()} == {".py"}


def test_a_filled_cache_is_used_though_it_is_read_only(toy, monkeypatch):
    toy.start().shift(2.0)
    toy.edit("plant/constants.py", "1.0", "1.0  # so that the hash must be worked out again")
    for name in ("write_bytes", "mkdir"):  # permissions would not stop root
        monkeypatch.setattr(Path, name, fail_with(errno.EROFS))
    assert call(toy.start().shift, 2.0) == (3, True)


def test_a_copy_elsewhere_with_other_prose_uses_the_same_files(toy, tmp_path):
    toy.start("search.outer").twice(2.0)
    toy.package = shutil.copytree(toy.package, tmp_path / "second" / "toy", copy_function=shutil.copy)
    toy.edit("physics/core.py", "def shift(x):", 'def shift(x):  # a comment\n    """A docstring."""\n')
    toy.edit("plant/constants.py", "OFFSET", '"""Another."""\n\nOFFSET')
    assert call(toy.start("search.outer").twice, 2.0) == (4, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("plant/constants.py", "1.0", "5.0", 12),
        ("physics/far/down/helper.py", "x + ", "x - ", 0),
        ("search/outer.py", "shift(x)", "2.00 * x", 5),
    ],
)
def test_a_change_to_any_code_that_a_kernel_holds_is_noticed(toy, name, old, new, expected):
    toy.start("search.outer").twice(2.0)
    toy.start().shift(2.0)
    toy.edit(name, old, new)
    assert call(toy.start("search.outer").twice, 2.0) == (expected, False)
    assert call(toy.start().shift, 2.0)[1] == name.startswith("search")  # a change in the layer above leaves it valid


def test_code_that_is_edited_during_a_run_is_not_saved_under_the_wrong_hash(toy):
    core = toy.start()
    toy.edit("physics/double.py", "* 2", "* 20")
    assert core.value(importlib.import_module("toy.physics.double").Part(1.0)) == 20
    toy.edit("physics/double.py", "* 20", "* 2")
    assert toy.start().value(importlib.import_module("toy.physics.double").Part(1.0)) == 2


def test_other_compiler_settings_have_their_own_files(toy, monkeypatch):
    toy.start().shift(2.0)
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    assert call(toy.start().shift, 2.0) == (3, False)


class Outsider(NamedTuple):
    size: float

    def toy_value(self):
        return self.size * 7


def test_a_part_from_outside_the_package_is_never_saved(toy):
    assert toy.start().value(Outsider(1.0)) == 7
    assert not list(toy.cache.glob("*/value-*"))


def test_no_two_named_tuples_share_a_name_and_fields():
    """numba's dispatcher tells them apart by nothing else, so it would run one's kernel for the other."""
    names = Counter(
        (node.name, *(field.target.id for field in node.body if isinstance(field, ast.AnnAssign)))
        for layer in sources.LAYERS
        for path in (ROOT / "wflo_mdao" / layer).rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ClassDef) and "NamedTuple" in map(ast.unparse, node.bases)
    )
    assert names
    assert [name for name, count in names.items() if count > 1] == []


def test_the_hashed_layers_hold_every_kernel_and_all_that_it_can_import():
    for height, layer in enumerate(sources.LAYERS):
        assert MAY_IMPORT[layer] <= set(sources.LAYERS[:height])
    package = ROOT / "wflo_mdao"
    with_kernels = [path for path in package.rglob("*.py") if "@kernel" in path.read_text("utf-8")]
    assert {path.relative_to(package).parts[0] for path in with_kernels} == {"physics", "search"}
