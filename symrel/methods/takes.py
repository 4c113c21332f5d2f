"""How a method declares which systems it takes."""

from collections.abc import Callable
from typing import NamedTuple

from symrel.expression import WORKS
from symrel.methods.sets import outcome_of
from symrel.systems import System
from symrel.systems.connectivity import as_connectivity
from symrel.systems.flow import as_flow


class Takes(NamedTuple):
    """By default, any system whose components just work or fail."""

    multistate: bool = False  # It takes multistate units too, and gives the expected flow.
    network: bool = False  # It works on the links of a network that must connect its terminals.
    paths: bool = False  # It starts from the minimal paths,
    cuts: bool = False  # or for the unreliability from the minimal cuts.
    further: Callable[[System], str | None] = lambda _: None  # Any objection of its own.

    def objection(self, system: System, quantity: str) -> str | None:
        """Why the method does not apply, as words that follow its name. None if it does."""
        if quantity == "expected-flow" and not self.multistate:
            return "cannot give the expected flow"
        if self.network and not as_connectivity(system.structure):
            kind = "is about a flow" if as_flow(system.structure) else "has no network of its own"
            return f"works on the connections of a network, but this system {kind}"
        if system.multistate and not self.multistate:
            first = next(each for each in system.components if each.levels is not None)
            return f"needs components that just work or fail, but {first} is multistate"
        if self.paths and not system.coherent:
            return "starts from minimal paths or cuts, but this system is not coherent: a repair can make it fail"
        return self.further(system)

    def listed(self, quantity: str) -> int | None:
        """WORKS if the method starts from a list of minimal paths, FAILS if from one of cuts, and else None."""
        return outcome_of(quantity) if self.cuts else WORKS if self.paths else None
