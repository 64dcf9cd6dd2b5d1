import pytest

from benchmarks.scoring import Heat, summary
from benchmarks.tables import markdown_table
from cutplan import Plan, Unplaced


def plan(objective, bound=0, seconds=1, unplaced=()):
    status = "partial" if unplaced else "optimal" if bound == objective else "feasible"
    claims = {"status": status, "objective": objective, "bound": bound, "unplaced": unplaced}
    return Plan(**claims, seconds=seconds, patterns=[])


def heat(ours, peer, peer_ran=True):
    return Heat(time_limit=5, ours=ours, peer=peer, peer_ran=peer_ran)


PARTIAL = plan(1, unplaced=[Unplaced(part="a", quantity=1, reason="stock ran out")])


@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        (heat(plan(9), plan(10)), "won"),
        (heat(plan(9), None), "won"),
        (heat(plan(0.1 + 0.2), plan(0.3)), "tied"),
        (heat(PARTIAL, None), "tied"),
        (heat(plan(11), plan(10)), "lost"),
        (heat(PARTIAL, plan(10)), "lost"),
        (heat(plan(9), None, peer_ran=False), "alone"),
    ],
)
def test_the_cheaper_complete_plan_wins(result, verdict):
    assert result.verdict == verdict


def test_a_late_plan_and_a_beaten_bound_are_wrong():
    assert list(heat(plan(11, bound=11, seconds=7), plan(10)).faults()) == [
        "took 7.0 s",
        "the peer's plan costs less than our bound, 11",
    ]


def test_the_summary_compares_only_what_both_solvers_achieved():
    heats = [
        heat(plan(10, bound=10, seconds=0.5), plan(10, bound=10, seconds=2)),
        heat(plan(81, bound=81), plan(100)),
        heat(plan(5), None),
    ]
    cells = summary({"doors": heats}).splitlines()[-1].replace("|", " ").split()
    assert cells == ["doors", "3", "2", "1", "0", "0", "1", "10.00%", "2", "1", "4.0×"]


def test_a_table_lines_up():
    assert markdown_table(["Name", "N"], [["a", 1234]]).splitlines() == [
        "| Name |    N |",
        "| ---- | ---: |",
        "| a    | 1234 |",
    ]
