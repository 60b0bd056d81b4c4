"""Time functions beside each other."""

import time
from statistics import median


def side_by_side(*functions, rounds=5, seconds=0.0):
    """The median seconds of each, over at least so many rounds and seconds.

    They take short turns, so that a busy spell of the machine slows all alike.
    """
    samples = [[] for _ in functions]
    for function in functions:
        function()
    end = time.perf_counter() + seconds
    while len(samples[0]) < rounds or time.perf_counter() < end:
        for function, own in zip(functions, samples, strict=True):
            started, calls = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - started) < 0.2:
                function()
                calls += 1
            own.append(elapsed / calls)
    return [median(own) for own in samples]


def timed(function, *arguments, clock=time.perf_counter):
    """The seconds of one call, and its result."""
    started, result = clock(), function(*arguments)
    return clock() - started, result
