import json
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutplan import Order
from cutplan_service.reading import MAX_ORDER_BYTES, BadOrderError, read_order
from cutplan_workers.encoding import order_json


def with_part(part: str) -> bytes:
    return f'{{"stock": [{{"length": 100}}], "parts": [{part}]}}'.encode()


def complaint(content: bytes) -> str:
    with pytest.raises(BadOrderError) as caught:
        read_order(content)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_order(encoding):
    text = with_part('{"id": "Façade 侧板", "length": 5}').decode()
    assert read_order(text.encode(encoding)).parts[0].id == "Façade 侧板"


def test_a_legacy_code_page_is_refused_with_its_line():
    text = with_part('\n{"id": "Façade", "length": 5}').decode()
    assert complaint(text.encode("cp1252")) == "Line 2 is not UTF-8 text: save the order as UTF-8"


def test_decimals_do_not_pass_through_a_float():
    content = b'{"stock": [{"length": 9, "cost": 99999999999999.000001}], "parts": [{"length": 1}]}'
    assert read_order(content).stock[0].cost == Decimal("99999999999999.000001")


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ('{"length": -5}', "parts[0].length: Input should be greater than 0"),
        ('{"length": NaN}', "parts[0].length: Input should be a finite number, not NaN"),
        ('{"length": -Infinity}', "parts[0].length: Input should be a finite number"),
        ('{"length": "NaN"}', "parts[0].length: Input should be a finite number"),
        ('{"length": "5,5"}', "parts[0].length: Input should be a number such as 563.5"),
        ('{"length": 5.0000000000000000001}', "parts[0].length: Input should have at most 6"),
        ('{"length": 5, "quantity": 1e999999999}', "parts[0].quantity: The number is far too"),
        ('{"length": 1e99999999999999999999}', "parts[0].length: The number is far too"),
        ('{"length": 5, "length": 6}', "parts[0].length: The field is given twice"),
        ('{"lenght": 5}', "parts[0].lenght: Unknown field; did you mean 'length'?"),
        ('{"length": 5, "width": 5}', "parts[0].width: Given, but stock[0] has no width"),
        ('{"id": "a", "length": 5}, {"id": "a", "length": 6}', "parts[1].id: The id 'a' is"),
        ('{"id": "\\ud800", "length": 5}', "parts[0].id: The text holds half of"),
        ('{"\\ud800": 1, "length": 5}', "parts[0].\\ud800: The text holds half of"),
        ("5", "parts[0]: Input should be a JSON object"),
        ('{"length": 5,}', "Not JSON at line 1, column"),
    ],
)
def test_a_fault_names_its_field_and_its_cause(part, expected):
    assert complaint(with_part(part)).startswith(expected)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b'{"parts": [1,\n]}', "comma before"),
        (b'// PO 794\n{"parts": []}', "line 1, column 1: JSON allows no comments"),
        (b'{"parts": [', "The text ends before the order does"),
        (b"length;width", "Expecting value at 'length;width'"),
    ],
)
def test_a_slip_in_the_syntax_is_named(content, expected):
    assert expected in complaint(content)


def test_an_integer_of_thousands_of_digits_is_refused():
    assert "far too large" in complaint(with_part(f'{{"length": {"9" * 5000}}}'))


@pytest.mark.parametrize("depth", [20, 100_000])
def test_deep_nesting_is_refused(depth):
    assert "levels deep" in complaint(b"[" * depth + b"]" * depth)


def test_an_empty_or_oversized_order_is_refused():
    assert complaint(b" \n") == "The order is empty"
    assert "16 MiB" in complaint(b" " * (MAX_ORDER_BYTES + 1))


def test_a_long_list_of_faults_is_cut_short():
    assert complaint(with_part(",".join(['{"length": 0}'] * 500))).count("parts[") == 20


_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)
_places = st.sampled_from(
    [("order", name) for name in Order.model_fields]
    + [("part", name) for name in ("id", "length", "width", "quantity", "rotate", "material")]
)


@settings(deadline=None, derandomize=True, max_examples=300)
@given(_places, _values)
def test_any_value_anywhere_is_refused_or_survives_storage(place, value):
    part = {"length": 5}
    document = {"stock": [{"length": 100}], "parts": [part]}
    (part if place[0] == "part" else document)[place[1]] = value
    try:
        order = read_order(json.dumps(document).encode())
    except BadOrderError as error:
        causes = [fault.cause for fault in error.faults]
    else:
        assert Order.model_validate_json(order_json(order)) == order
        return
    assert causes
    assert all(causes)
