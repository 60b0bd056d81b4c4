"""The cache that numba asks for a kernel before compiling it, and hands the compiled kernel to afterwards.

numba's own cache numbers a function's files through an index that it rewrites without a lock, so two processes can
leave one's signature pointing at the other's code. It also misses a change to any file but the function's own.
"""

import itertools
import os
import pickle
import secrets
import sys
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize, sigutils, types
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from wflo_mdao.physics.simd.cache.entries import Entry
from wflo_mdao.physics.simd.cache.sources import Sources, covers

# The settings of numba that change the code that it makes.
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE", "USING_SVML")
# The types whose names say all that there is to know of them.
_PLAIN_TYPES = (types.Array, types.Boolean, types.Number, types.NoneType, types.Omitted, types.StringLiteral)


class KernelCache(NullCache):
    """One kernel's compiled code, in a file for each signature, processor and set of library versions.

    A kernel is compiled afresh in each process if the hash of the sources cannot vouch for it. That is so for a
    closure, and for a call with a part whose class is defined outside the package.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__
        folders = getattr(sys.modules.get(self._module.partition(".")[0]), "__path__", None)
        at_top_level = self._name.isidentifier()
        self._store = _store(next(iter(folders)), numba.config.CACHE_DIR) if folders and at_top_level else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        entry = self._entry(signature, context.codegen())
        if entry is None or (content := entry.read()) is None:
            return None
        try:
            return CompileResult._rebuild(context, *pickle.loads(content))
        except Exception:  # whatever the cause, compiling gives the right kernel and replaces the file
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._store is None or compiled.lifted or compiled.library.has_dynamic_globals:
            return  # such code holds addresses in this process
        if entry := self._entry(signature, compiled.codegen):
            try:
                entry.write(serialize.dumps(compiled._reduce()))
            except OSError as error:
                self._store.warn_once(error)

    def _entry(self, signature: Any, codegen: Any) -> Entry | None:
        """Return the file for this signature, or None if the kernel cannot safely be kept on disk."""
        arguments, result = sigutils.normalize_signature(signature)
        described = [self._describe(kind) for kind in (*arguments, result or types.none)]
        if self._store is None or None in described or not (sources := self._store.sources.hash_for(self._module)):
            return None
        python = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), sys.flags.optimize
        libraries = numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        key = sources, self._module, self._name, described, codegen.magic_tuple(), python, libraries, settings
        return Entry(self._store.folder / sources[:16], self._name, repr(key))

    def _describe(self, kind: Any) -> str | None:
        """Return a name for a numba type that is unique and the same in every process, or None if there is none."""
        if isinstance(kind, types.BaseTuple):
            members = [self._describe(member) for member in kind]
            name = self._class_name(kind.instance_class) if isinstance(kind, types.BaseNamedTuple) else "tuple"
            return f"{name}({', '.join(map(str, members))})" if name and None not in members else None
        if isinstance(kind, types.Optional):
            return (inner := self._describe(kind.type)) and f"optional {inner}"
        return str(kind) if isinstance(kind, _PLAIN_TYPES) or self._class_name(type(kind)) else None

    def _class_name(self, cls: type) -> str | None:
        """Return a class's name with its module, which numba leaves out, or None if the hash does not cover it."""
        covered = covers(self._module, cls.__module__) and "<" not in cls.__qualname__
        return f"{cls.__module__}.{cls.__qualname__}" if covered else None


class _Store:
    """The cache folder and the hash of the sources, which all the kernels of a package share."""

    def __init__(self, package: str, folder: str) -> None:
        self.folder = Path(folder or _default_folder()).absolute()
        self.sources = Sources(Path(package), self.folder / "source-hashes")
        self._warned = False

    def warn_once(self, error: OSError) -> None:
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"compiled kernels cannot be saved in {self.folder} ({error.strerror or error}). The results are the "
                "same, but every run will compile them again. To keep them, set the environment variable "
                "NUMBA_CACHE_DIR to a folder that you can write to and that has free space.",
                RuntimeWarning,
                stacklevel=1,
            )


_store = cache(_Store)


def _default_folder() -> str:
    try:
        folder = platformdirs.user_cache_dir("wflo_mdao")
    except RuntimeError:
        folder = ""
    # A container may run as a user with no home. Nothing can be written beneath the null device.
    return folder if os.path.isabs(folder) else os.path.join(os.devnull, "no-home-folder")


def _number_functions_apart() -> None:
    """Give this process its own range of the serial numbers that numba puts in the names of compiled functions.

    numba counts from 1 in every process, and the rest of a name leaves out a class's module and a closure's values.
    Different code from two processes could thus have one name, and a kernel that calls both would get only one.
    """
    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(62))


_number_functions_apart()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_number_functions_apart)
