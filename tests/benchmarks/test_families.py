import pytest

from benchmarks import generate
from benchmarks.families import FAMILIES, family, huge
from benchmarks.grids import GRIDS, order_on
from benchmarks.race import read_orders


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_depends_on_its_seed_alone(name):
    assert family(name, seed=1) == family(name, seed=1)
    assert family(name, seed=1) != family(name, seed=2)


def test_the_huge_order_has_a_million_parts_of_two_thousand_types():
    parts = huge().parts
    assert (len(parts), sum(part.quantity for part in parts)) == (2_000, 1_000_000)


def test_the_hard_bars_add_up_to_whole_bars():
    for order in family("bars"):
        assert sum(part.length * part.quantity for part in order.parts) % 1000 == 0


def test_every_grid_gets_the_same_order():
    tenths, inches = (order_on(GRIDS[name], 3, 10).parts for name in ("0.1 mm", "1/64 in"))
    for metric, imperial in zip(tenths, inches, strict=True):
        assert float(imperial.length) * 25.4 == pytest.approx(float(metric.length), abs=0.25)
        assert imperial.quantity == metric.quantity


def test_generated_files_read_back_as_the_same_orders(tmp_path):
    generate.main([str(tmp_path), "--count", "2", "--huge", "20"])
    expected = {name: family(name, 2) for name in FAMILIES} | {"huge": [huge(20)]}
    assert {folder.name: read_orders(folder) for folder in tmp_path.iterdir()} == expected
