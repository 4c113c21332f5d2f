"""JSON within the limits, with numbers kept as they were written."""

import json
from typing import TypeAlias

from symrel.errors import InputError
from symrel.limits import exceeded, require
from symrel.reading.input_file import require_cells

# A number is a `JsonNumber`, which is a str.
Json: TypeAlias = str | bool | list["Json"] | dict[str, "Json"] | None


class JsonNumber(str):
    """The text of a JSON number."""


def parse_json(text: str) -> Json:
    require_cells(sum(map(text.count, ",[{")))
    try:
        value: Json = json.loads(
            text, parse_int=JsonNumber, parse_float=JsonNumber, parse_constant=JsonNumber, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}.") from None
    except RecursionError:
        raise exceeded("nesting", "The depth of JSON that Python can read") from None
    require("nesting", _depth(value), "The depth of the JSON brackets")
    return value


def _depth(value: Json) -> int:
    depth, level = 0, [value]
    while containers := [item for item in level if isinstance(item, (list, dict))]:
        level = [child for item in containers for child in (item.values() if isinstance(item, dict) else item)]
        depth += 1
    return depth


def _object(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    values: dict[str, Json] = {}
    for key, value in pairs:
        if key in values:
            raise InputError(f"the key {key[:60]!r} is given twice in one JSON object.")
        values[key] = value
    return values


def as_text(value: Json) -> str:
    """A value as a cell of a table would hold it. Lists and objects are followed one level down."""
    if isinstance(value, dict):
        return " ".join(f"{_scalar(key)}:{_scalar(item)}" for key, item in value.items())
    if isinstance(value, list):
        return f"({', '.join(map(_scalar, value))})"
    return _scalar(value)


def _scalar(value: Json) -> str:
    if isinstance(value, dict | list):
        return "..."
    # JSON can spell half of a surrogate pair, which no output could encode.
    return "" if value is None else str(value).encode(errors="replace").decode()
