"""How results name components and write their levels."""

from collections.abc import Sequence

from symrel.document import Number
from symrel.engines.flow.capacities import amount_text
from symrel.formula import json_name
from symrel.model.components import label
from symrel.model.numbers import Capacity
from symrel.systems import Component, System

Level = Capacity | float  # A float is unlimited.


def unit_name(component: Component) -> str:
    return f"node {label(component.name)}" if component.kind == "node" else label(component.name)


def json_units(system: System) -> list[dict[str, object]]:
    return [{"name": json_name(component.name), "kind": component.kind} for component in system.components]


def amount(level: Level) -> Number:
    """A capacity or a flow, written exactly."""
    return Number("inf" if isinstance(level, float) else amount_text(level))


def json_level(level: Level) -> int | float | None:
    """An unlimited capacity is null."""
    if isinstance(level, float):
        return None
    return int(level) if level.denominator == 1 else float(level)


def differences(system: System, levels: Sequence[Level], usual: Sequence[Level]) -> list[str]:
    """A text such as "pump=2" for each unit whose level is not the usual one."""
    rows = zip(system.components, levels, usual, strict=True)
    return [f"{unit_name(component)}={amount(level).text}" for component, level, other in rows if level != other]
