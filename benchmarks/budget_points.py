"""Time a hygrometer's budget at 50 points, from its file to the table of results and the CMC."""

import sys
import time

from budgets.general.checking import check
from budgets.general.examples import examples
from budgets.general.file import read_budget, write_budget
from budgets.general.point_tables import points_table
from budgets.general.points import calculate_points, capability
from budgets.general.structs import Point

POINTS, RUNS, MOST_SECONDS = 50, 5, 1.0


def _file() -> bytes:
    file = examples()["hygrometer"]
    file.points = [
        Point(
            f"Point {i + 1}",
            {
                "h_x": [f"{25 + 1.2 * i + 0.1 * (i * j % 3):.1f}" for j in range(10)],
                "t_d": f"{1.9 + 0.37 * i:.2f}",
                "t": "23.00",
            },
            {"t_d: certificate": f"{60 + i} mK"},
        )
        for i in range(POINTS)
    ]
    return write_budget(file)


def _seconds(data: bytes) -> float:
    start = time.perf_counter()
    points = calculate_points(check(read_budget(data)))
    covering, results = capability(points, "E"), points.results["E"]
    table = points_table(results, covering)
    seconds = time.perf_counter() - start
    is_covered = covering and all(
        covering.cmc.at(each.value_of(covering.against)) >= each.U for each in results
    )
    if len(table.rows) != POINTS or not is_covered:
        sys.exit("A point has no result, or the CMC does not cover it.")
    return seconds


def main() -> int:
    data = _file()
    times = [_seconds(data) for _run in range(RUNS)]
    print(f"{POINTS} points: {times[0]:.3f} s the first time, and {min(times):.3f} s at best")
    return 0 if times[0] < MOST_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
