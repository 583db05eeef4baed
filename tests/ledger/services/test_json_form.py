import json
from decimal import Decimal

import pytest

from ledger.services.json_form import array_to_json


@pytest.mark.parametrize("length", [0, 1, 500, 501])
def test_an_array_in_parts_is_one_indented_document(length):
    whole = b"".join(array_to_json({"n": Decimal(n)} for n in range(length)))
    assert whole.decode() == json.dumps([{"n": str(n)} for n in range(length)], indent=2) + "\n"
