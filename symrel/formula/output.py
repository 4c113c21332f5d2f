"""A formula as the commands `derive` and `explain` give it: after any working, and in any of their formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from symrel.document import Listing
from symrel.document.results import render
from symrel.formula.formula import Formula

if TYPE_CHECKING:
    from symrel.printing.working import Working


@dataclass(frozen=True)
class FormulaOutput:
    """`layout` holds the keywords style, boolean, width and symbols. The rest is as for `Formula.blocks`."""

    formula: Formula
    working: "Working | None"
    label: str | None
    moment: str
    layout: Mapping[str, Any]

    def blocks(self) -> list[Listing]:
        steps = [] if self.working is None else self.working.blocks(self.layout["style"])
        return [*steps, *self.formula.blocks(self.label, moment=self.moment, **self.layout)]

    def to_dict(self) -> dict[str, object]:
        steps = {} if self.working is None else {"working": self.working.to_dict()}
        return {**self.formula.to_dict(symbols=self.layout["symbols"]), **steps}

    def content(self, output_format: str) -> str:
        if output_format in ("text", "latex", "json"):
            return render(self, output_format)
        if output_format == "mathml":
            return self.formula.mathml(**self.layout)
        return self.formula.code(output_format, symbols=self.layout["symbols"])
