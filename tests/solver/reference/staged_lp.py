"""The staged linear program of Gilmore and Gomory (1965, equation 7), with every column listed.

One set of columns slits sheets into strips; another chops strips into parts.
"""

from ortools.linear_solver import pywraplp

from tests.solver.reference.brute_force import FIRST_AXES


def staged_lp_value(order):
    """The least cost of a two-stage order when patterns may be cut a fraction of a time."""
    lp = pywraplp.Solver.CreateSolver("GLOP")
    demands = [lp.Constraint(part.quantity, lp.infinity()) for part in order.parts]
    for stock in order.stock:
        sheets = lp.Constraint(0, lp.infinity() if stock.quantity is None else stock.quantity)
        for axis in FIRST_AXES[order.machine.first_cut]:
            for slitting in _add_stages(lp, demands, order, stock, axis):
                sheets.SetCoefficient(slitting, 1)
                lp.Objective().SetCoefficient(slitting, float(stock.cost))
    assert lp.Solve() == lp.OPTIMAL
    return lp.Objective().Value()


def _add_stages(lp, demands, order, stock, axis):
    """Add the columns for one sheet size and first cut. Returns those that use up a sheet."""
    kerf = order.machine.kerf
    room = [side - 2 * stock.trim + kerf for side in stock.size]
    shapes = [
        (demand, size[axis] + kerf, size[1 - axis] + kerf)
        for demand, part in zip(demands, order.parts, strict=True)
        for size in ({part.size, part.size[::-1]} if part.rotate else {part.size})
    ]
    widths = sorted({width for _, width, _ in shapes})
    balances = [lp.Constraint(0, lp.infinity()) for _ in widths]

    for strip, balance in zip(widths, balances, strict=True):
        fitting = [
            (demand, length)
            for demand, width, length in shapes
            if width == strip or (width < strip and not order.machine.exact)
        ]
        for counts in _fillings([length for _, length in fitting], room[1 - axis]):
            chopping = lp.NumVar(0, lp.infinity(), "")
            balance.SetCoefficient(chopping, -1)
            for (demand, _), count in zip(fitting, counts, strict=True):
                demand.SetCoefficient(chopping, demand.GetCoefficient(chopping) + count)

    slittings = []
    for counts in _fillings(widths, room[axis]):
        slittings.append(lp.NumVar(0, lp.infinity(), ""))
        for balance, count in zip(balances, counts, strict=True):
            balance.SetCoefficient(slittings[-1], count)
    return slittings


def _fillings(sizes, room):
    """Every choice of how many of each size to lay end to end."""
    if not sizes:
        yield ()
        return
    for count in range(int(room // sizes[0]) + 1):
        for others in _fillings(sizes[1:], room - count * sizes[0]):
            yield count, *others
