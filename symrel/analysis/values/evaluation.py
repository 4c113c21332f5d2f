"""The probabilities that a system works and fails, or the distribution of its flow."""

from collections.abc import Mapping
from fractions import Fraction

from symrel.analysis.values.flows import expected_flow, flow_distribution
from symrel.analysis.values.numbers import both_values
from symrel.document import Block, Listing, Math, Number, Table
from symrel.document.escaping import math_text
from symrel.document.numerals import number
from symrel.document.results import Equality, equalities
from symrel.systems import System

_Values = Mapping[str, float | Fraction]


class Evaluation:
    """The reliability and the unreliability. If one of them is `chosen`, only the JSON has both.

    `moment` is the (1 year) of R(1 year).
    """

    def __init__(self, system: System, chosen: str | None = None, moment: str = "") -> None:
        self._system, self._chosen, self._moment = system, chosen, moment
        self.values: _Values = dict(zip(("reliability", "unreliability"), both_values(system), strict=True))

    def blocks(self) -> list[Block | Listing]:
        return [
            _stated({name: value for name, value in self.values.items() if self._chosen in (None, name)}, self._moment)
        ]

    def to_dict(self) -> dict[str, object]:
        return _data(self._system, self.values)


class FlowDistribution:
    """The probability of each value of the maximum flow, and its mean."""

    def __init__(self, system: System, moment: str = "") -> None:
        self._system, self._moment = system, moment
        self.probabilities = flow_distribution(system)
        self.values: _Values = {"expected_flow": expected_flow(system)}

    def blocks(self) -> list[Block | Listing]:
        rows = [(str(flow), number(probability)) for flow, probability in self.probabilities.items()]
        table = Table("The distribution of the maximum flow.", ["Flow", "Probability"], rows)
        return [table, _stated(self.values, self._moment)]

    def to_dict(self) -> dict[str, object]:
        rows = [{"flow": float(flow), "probability": float(chance)} for flow, chance in self.probabilities.items()]
        return {**_data(self._system, self.values), "distribution": rows}


def _stated(values: _Values, moment: str) -> Listing:
    rows = []
    for name, value in values.items():
        letter = name[0].upper()
        left = Math(letter + math_text(moment) if moment else letter, letter + moment)
        rows.append(Equality(left, Number(number(value))))
    return equalities(rows)


def _data(system: System, values: _Values) -> dict[str, object]:
    network = system.structure.network
    data: dict[str, object] = {name: float(value) for name, value in values.items()}
    data["nodes"] = len(network.nodes) if network else 0
    data["links"] = len(network.links if network else system.structure.components)
    if system.time is not None:
        data |= {"time": float(system.time), "time_unit": system.time_unit or None}
    if not any(isinstance(value, float) for value in values.values()):
        data["exact"] = {name: str(value) for name, value in values.items()}
    return data
