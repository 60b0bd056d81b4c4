"""Our shorter way through numba's compiler must give what Python and numba's own way give."""

import gc
from contextlib import contextmanager

import numba
import numpy as np
import pytest

from wflo_mdao.physics.inputs.case import Placed
from wflo_mdao.physics.simd.jit import inline, kernel, on_compile


def branching(values, limit):
    """Has variables that are assigned once on every path, once on some paths, in loops, and several times."""
    first, total = values[0], 0.0
    if limit > 0:
        scale = 1 / limit
    for i in range(len(values)):
        step = values[i] - first
        while step > 1:
            step /= 2
        if limit > 0:
            total += step * scale
        elif step < limit:
            break
        last = step
    return total + last


@inline
def product(left, right):
    return left * right


@kernel
def span(placed):
    return product(placed.x[-1] - placed.x[0], 2) + product(placed.y[-1], 3)


@kernel
def twice(placed):
    return 2 * span(placed)


PLACED = Placed(np.array([1.0, 4.0]), np.array([0.0, 5.0]), np.zeros((0, 0, 0)))


def test_variables_keep_their_values_on_every_path():
    compiled, rng = kernel(branching), np.random.default_rng(0)
    for limit in (2.0, 0.0, -0.5, -5.0):
        values = rng.normal(size=9) * 3
        assert compiled(values, limit) == pytest.approx(branching(values, limit), rel=1e-14)


def test_a_kernel_that_only_kernels_call_is_not_compiled_by_itself():
    names = []

    @contextmanager
    def noted(name):
        names.append(name)
        yield

    with on_compile(noted):
        assert twice(PLACED) == 42
    assert names == ["twice"]
    assert len(product.signatures) == 1  # though it was called with two constants
    assert gc.isenabled()


def test_an_ordinary_numba_function_can_call_a_kernel():
    assert numba.njit(lambda placed: span(placed) + 1)(PLACED) == 22


def test_python_cannot_call_a_helper():
    with pytest.raises(TypeError, match="product is marked @inline"):
        product(2.0, 3)
