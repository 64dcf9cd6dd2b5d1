"""A cost for each different pattern, weighed against the material."""

import math

from cutplan.layout import Solution


def least_patterns(solution: Solution) -> int:
    """No plan for these parts has fewer: each part must be on some pattern."""
    problem = solution.problem
    made = zip(problem.kinds, problem.demand > solution.missing, strict=True)
    area = sum(math.prod(kind.size) for kind, is_made in made if is_made)
    return -(-area // max(math.prod(supply.room) for supply in problem.supplies))
