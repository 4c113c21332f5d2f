"""The probabilities that a system works and fails, or the distribution of its flow."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import accumulate

from symrel.analysis.values.flows import expected_flow, flow_distribution
from symrel.analysis.values.numbers import as_result, distribution, measure_for
from symrel.analysis.values.wording import amount
from symrel.document import Block, Listing, Math, Number, Table
from symrel.document.escaping import math_text
from symrel.document.numerals import float_or_exact, number
from symrel.document.results import Equality, equalities
from symrel.systems import System
from symrel.systems.values import outcome_weights

_Values = Mapping[str, float | Fraction]


class Evaluation:
    """The reliability and the unreliability. If one of them is `chosen`, only the JSON has both.

    `moment` is the (1 year) of R(1 year).
    """

    def __init__(self, system: System, chosen: str | None = None, moment: str = "") -> None:
        self._system, self._chosen, self._moment = system, chosen, moment
        weights = outcome_weights(system)
        circuit, _ = measure_for(system, "reliability", weights)
        fails, works = distribution(circuit, weights)
        self.values = {"reliability": as_result(works, weights), "unreliability": as_result(fails, weights)}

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

    def _mean(self) -> _Values:
        return {"expected_flow": expected_flow(self._system)}

    def table(self, numeral: Callable[[float | Fraction], Number]) -> Table:
        """`numeral` writes a probability."""
        chances = list(self.probabilities.values())
        at_least = [min(total, 1) for total in accumulate(reversed(chances))][::-1]
        rows = zip(map(amount, self.probabilities), map(numeral, chances), map(numeral, at_least), strict=True)
        header = ["Flow", "Probability", "Probability of at least this"]
        return Table("The distribution of the maximum flow.", header, list(rows), align="nll")

    def blocks(self) -> list[Block | Listing]:
        return [self.table(lambda value: Number(float_or_exact(value, 15))), _stated(self._mean(), self._moment)]

    def to_dict(self) -> dict[str, object]:
        rows = [{"flow": float(flow), "probability": float(chance)} for flow, chance in self.probabilities.items()]
        return {**_data(self._system, self._mean()), "distribution": rows}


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
