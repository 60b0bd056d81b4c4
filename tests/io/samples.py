"""Small files in WAsP's formats, written from their descriptions."""

import numpy as np

TAB = """Mast at Høvsøre
 55.50  7.80  80.0
 4  1.00  0.00
 10.0 20.0 30.0 40.0
 4.0 100.0 200.0 300.0 0.0
 8.0 600.0 500.0 400.0 500.0
 16.0 300.0 300.0 300.0 500.0
"""


def _sectors(rng):
    frequency = rng.multinomial(200, [0.15, 0.2, 0.25, 0.4]) * 5
    return list(zip(frequency, rng.integers(60, 100) + rng.integers(0, 20, 4), rng.integers(180, 260, 4), strict=True))


_RNG = np.random.default_rng(1)
NODES = {(500_000 + 500 * i, 6_100_000 + 500 * j): _sectors(_RNG) for j in range(2) for i in range(3)}


def wrg_text(nodes, fixed=True, name="GridPoint", counts=(3, 2), height=100):
    """`nodes` maps x and y to each sector's frequency (per mille), A (dm/s) and k (times 100)."""
    lines, gap = [f"{counts[0]} {counts[1]} 500000.0 6100000.0 500.0"], "" if fixed else " "
    for (x, y), sectors in nodes.items():
        head = f"{name:10}|{x:10.2f}|{y:10.2f}|{12:8.1f}|{height:5.1f}| 8.50| 2.100|{512:15.4E}|{len(sectors):3}"
        lines.append((head + "".join(f"|{f:4}|{a:4}|{k:5}" for f, a, k in sectors)).replace("|", gap))
    return "\n".join(lines) + "\n"
