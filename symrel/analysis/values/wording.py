"""How results name components and write their levels."""

from collections.abc import Hashable, Iterable, Sequence

from symrel.document import Name, Number
from symrel.document.text import names
from symrel.engines.flow.capacities import amount_text
from symrel.model.components import json_name, key_name, label
from symrel.model.numbers import Capacity
from symrel.systems import Component, System
from symrel.systems.flow import as_flow

Level = Capacity | float  # A float is unlimited.


def levels_of(system: System, outcomes: Sequence[int]) -> dict[Hashable, Level]:
    """{name: capacity} for the units of a flow, and otherwise {name: 1 if it works, or 0}."""
    values: list[Level] = list(outcomes)
    if flow := as_flow(system.structure):
        for levels, (own, *_) in zip(flow.capacities.levels, system.needs, strict=True):
            values[own] = levels[outcomes[own]]
    return {component.key: value for component, value in zip(system.components, values, strict=True)}


def component_names(system: System) -> list[Name]:
    return names_of(map(key_name, system.components))


def names_of(things: Iterable[Hashable]) -> list[Name]:
    """Names for a page, of which no two are spelled alike."""
    return names(list(map(label, things)))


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
