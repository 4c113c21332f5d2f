"""The methods of `derive`, and the systems that each takes.

Each is a module of its own name, whose `derive(system, quantity, *, options)` returns a `Derivation`.
"""

import inspect
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple

from symrel.collector import collector_paused
from symrel.errors import InputError, LimitError, choose
from symrel.expression import WORKS
from symrel.methods.arcs import why_not_acyclic
from symrel.methods.derivation import Derivation
from symrel.methods.sets import outcome_of
from symrel.systems import System
from symrel.systems.connectivity import as_connectivity
from symrel.systems.flow import as_flow


class Takes(NamedTuple):
    """The systems that a method takes. By default, that is any whose components just work or fail."""

    multistate: bool = False  # It takes multistate components too, and gives the expected flow.
    network: bool = False  # It works on the links of a network that must connect its terminals.
    acyclic: bool = False  # That network must have two terminals, independent links and no cycle.
    paths: bool = False  # It starts from the minimal paths.
    cuts: bool = False  # For the unreliability, it starts from the minimal cuts instead.

    def objection(self, system: System, quantity: str) -> str | None:
        """Say why the method does not apply, in words that follow its name. Give None if it does."""
        if quantity == "expected-flow" and not self.multistate:
            return "cannot give the expected flow"
        if self.network and not as_connectivity(system.structure):
            kind = "is about a flow" if as_flow(system.structure) else "has no network of its own"
            return f"works on the connections of a network, but this system {kind}"
        if system.multistate and not self.multistate:
            first = next(component for component in system.components if component.levels is not None)
            return f"needs components that just work or fail, but {first} is multistate"
        if self.paths and not system.coherent:
            return "starts from minimal paths or cuts, but this system is not coherent: a repair can make it fail"
        return why_not_acyclic(system) if self.acyclic else None

    def listed(self, quantity: str) -> int | None:
        """Give WORKS if the method starts from a list of minimal paths, FAILS if from one of cuts, and else None."""
        return outcome_of(quantity) if self.cuts else WORKS if self.paths else None


METHODS = {
    "frontier": Takes(multistate=True),
    "cut-matrix": Takes(network=True),
    "domination": Takes(network=True, acyclic=True),
    "bdd": Takes(paths=True),
    "sdp": Takes(paths=True, cuts=True),
    "grouped-sdp": Takes(paths=True, cuts=True),
    "valid-groups": Takes(paths=True),
    "inclusion-exclusion": Takes(paths=True, cuts=True),
    "topological": Takes(network=True),
    "factoring": Takes(),
    "dotson": Takes(),
}


def applicable(system: System, quantity: str) -> list[str]:
    """List the methods that take the system, however long they may need."""
    found = []
    for method, takes in METHODS.items():
        with suppress(LimitError):
            if not takes.objection(system, quantity):
                found.append(method)
    return found


def run(system: System, method: str, quantity: str, **options: object) -> Derivation:
    choose("method", method, ("auto", *METHODS))
    derive = import_module(f"{__name__}.{method.replace('-', '_')}").derive
    known = list(inspect.signature(derive).parameters)[2:]
    for option in options:
        if option not in known:
            raise InputError(
                f"The method {method!r} has no option {option!r}. Its options: {', '.join(known) or 'none'}."
            )
    if objection := METHODS[method].objection(system, quantity):
        others = ", ".join(["auto", *applicable(system, quantity)])
        raise InputError(f"The method {method!r} {objection}. These methods apply: {others}.")
    with collector_paused():
        derivation: Derivation = derive(system, quantity, **options)
    return derivation
