"""`cutplan assortment`, as a process."""

import json

import pytest

from tests.command.test_cut_lists import EXAMPLES
from tests.service.processes import run_cutplan

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.fixture
def forecast(tmp_path) -> list:
    """Mid alone costs 28 and Long alone 33; Mid and Short together waste nothing."""
    (tmp_path / "parts.csv").write_text("Name,Length,Qty\nRail,700,2\nPeg,300,4\n")
    (tmp_path / "bars.csv").write_text(
        "Name,Length,Price\nLong,1000,11\nMid,700,7\n[red]Short,300,3\n"
    )
    return ["assortment", tmp_path / "parts.csv", "--stock", tmp_path / "bars.csv"]


def test_the_best_two_sizes_come_as_json_and_their_plan_is_saved(forecast, tmp_path):
    run = run_cutplan(*forecast, "--sizes", 2, "--json", "-o", tmp_path / "buy.stock.csv")
    chosen = json.loads(run.stdout)
    assert (run.returncode, chosen["status"], chosen["bound"]) == (0, "optimal", 26)
    assert chosen["stock"] == ["Mid", "[red]Short"]
    assert "[red]Short,300,,4" in (tmp_path / "buy.stock.csv").read_text()


def test_the_summary_ends_in_what_to_buy(forecast):
    run = run_cutplan(*forecast, "--sizes", 1)
    assert run.stdout.splitlines()[-2:] == [
        "Buy Mid",
        "Among all choices of at most 1 size from 3: optimal, cost 28, bound 28",
    ]


def test_a_catalogue_that_cannot_make_every_part_is_a_partial_result(forecast):
    run = run_cutplan(*forecast[:2], "--stock", 500, "--stock", 600, "--sizes", 1, "--json")
    assert (run.returncode, json.loads(run.stdout)["status"]) == (3, "partial")


def test_an_order_without_a_catalogue_is_refused():
    run = run_cutplan("assortment", EXAMPLES / "pcb.json", "--sizes", 1)
    assert run.returncode == 2
    assert "A pcb order has no catalogue" in run.stderr
