"""Checks counterexamples to the shifted Lonely Runner conjecture, with the standard library alone.

Usage: python3 check_counterexamples.py counterexamples.jsonl

A line has d distinct speeds v and starting points s. Runner j is at s_j + t·v_j, and so is nearer
than g = 1/(d + 1) to an integer during the open arcs of time ((k − s_j ± g)/v_j), for integers k.
If those arcs cover [0, 1], the runners are never all g or more from the spectator.
"""

import json
import sys
from fractions import Fraction
from pathlib import Path


def refutes(speeds: list[int], starts: list[Fraction]) -> bool:
    if len(set(speeds)) != len(speeds) or len(starts) != len(speeds) or min(speeds) < 1:
        return False
    g = Fraction(1, len(speeds) + 1)
    arcs = sorted(
        ((k - s % 1 - g) / v, (k - s % 1 + g) / v)
        for v, s in zip(speeds, starts, strict=True)
        for k in range(v + 2)
    )
    covered = Fraction(0)  # Every time in [0, covered) lies in an arc.
    for begin, end in arcs:
        if begin < covered:
            covered = max(covered, end)
    return covered > 1


if __name__ == "__main__":
    for number, line in enumerate(Path(sys.argv[1]).read_text().splitlines(), start=1):
        record = json.loads(line)
        speeds = [int(str(v)) for v in record["velocities"]]
        if not refutes(speeds, [Fraction(s) for s in record["starting_points"]]):
            sys.exit(f"line {number} is no counterexample")
        print(f"line {number}: the conjecture fails for {len(speeds)} runners")
