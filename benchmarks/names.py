"""The time that one core takes to match 3,000 turbines to their final places by the least total move."""

import time

from benchmarks.common import Report, use_one_core


def main():
    use_one_core()
    import numpy as np

    from wflo_mdao.physics.geometry.matching import least_move

    grid, places = np.indices((55, 55)).reshape(2, -1)[:, :3000] / 55, np.random.default_rng(0).random((2, 3000))
    cases = {
        "from a grid": (grid, places),
        "from one corner of the site": (0.3 * grid, places),
        "from half as many": (grid[:, ::2], places),
        "to two thirds as many": (grid, places[:, :2000]),
    }
    with Report() as report:
        for name, (origins, ends) in cases.items():
            started = time.process_time()
            least_move(3e4 * origins, 3e4 * ends)
            report.row(name, time.process_time() - started, "s", at_most=5.0)


if __name__ == "__main__":
    main()
