"""JSON that is nested too deeply is refused before it is decoded."""

import json

import pytest

from isaldbg.core.text.jsontext import MAX_DEPTH, loads, loads_prefix


@pytest.mark.parametrize("opening", ["[", '{"a":', '["]\\"]",'])
def test_the_decoder_never_sees_deep_text(monkeypatch, opening):
    monkeypatch.setattr(json.JSONDecoder, "raw_decode", None)
    with pytest.raises(ValueError, match="nested too deeply"):
        loads(opening * (MAX_DEPTH + 1))


def test_brackets_in_strings_side_by_side_or_after_the_value_do_not_count():
    many = 5 * MAX_DEPTH
    data = ["[" * many, *[[]] * many]
    assert loads(json.dumps(data)) == data
    assert loads_prefix("[1] ; " + "[" * many) == ([1], " ; " + "[" * many)
    assert loads("[" * MAX_DEPTH + "]" * MAX_DEPTH)
