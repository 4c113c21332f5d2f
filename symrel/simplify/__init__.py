"""The search for cheaper expressions.

1. A series or parallel group becomes a product, and one minus that product (`drafts`).
2. Each remaining block of up to 100 units is drafted as a free decision diagram, from the working or the failing side
   (`plans`). A node is a decision p·a + q·b, a difference a − q·(a − b), or a split into independent factors.
3. Simulated annealing regroups, distributes, takes out factors, and rebuilds parts from others that exist already
   (`rewrites`). Many drafts get a short run, the kinds that did best are drafted again, and the best get longer runs.
4. A large formula is rewritten in windows of up to 1,000 operations (`polish`), and not at all if there are fewer than
   four steps for each node.

The objectives "length" and "terms" start from dynamic programming (`trees`). Flat sums then trade borders between
neighbouring products (`reshaping`), and grouped sums also try "grouped-sdp" on many orders of the paths or cuts.
"""

from dataclasses import replace
from math import isqrt
from numbers import Integral
from random import Random

from symrel import progress
from symrel.collector import collector_paused
from symrel.diagram import Circuit
from symrel.diagram.folds import Payoff, tree_expression
from symrel.errors import InputError, LimitError, SymrelError, choose
from symrel.expression import FAILS, WORKS, Builder, Expression
from symrel.expression.identity import fingerprint
from symrel.limits import current_limits, require
from symrel.methods import frontier
from symrel.methods.derivation import Derivation
from symrel.simplify.drafts import Drafter
from symrel.simplify.operations import Search, rank
from symrel.simplify.program import to_expression, to_program
from symrel.simplify.terms import fewest_terms
from symrel.systems import System

__all__ = ["auto", "search"]

OBJECTIVES = ("operations", "multiplications", "terms", "length")
_STEPS = {"low": 40_000, "medium": 160_000, "default": 160_000, "high": 800_000}
# A formula with fewer operations than this has far fewer forms, and a named effort spends less on it.
_SMALL = 35
# Any seed is as good as another on an unseen system, and no test leans on this one.
# docs/simplifier.md gives the spread among seeds.
_SEED = 4
# Past this many nodes, only the work that takes one pass is done unasked.
_LARGE = 20_000


def auto(system: System, quantity: str) -> Derivation:
    """Find the best formula that a low effort finds. A series–parallel system keeps its textbook form."""
    rng = Random(_SEED)
    with collector_paused():
        circuit, payoff = system.compact.measure(quantity)
        by_tree = _by_elimination(circuit, payoff)
        if by_tree and _is_far_larger(circuit, by_tree[0]):
            return Derivation(by_tree[0])
        drafter = Drafter(circuit, payoff, rng)
        drafts = _direct_drafts(system, quantity, drafter, by_tree)
        best = drafts[0]
        if not drafter.series_parallel:
            steps = _steps("low", best)
            with progress.task("Simplifying", steps) as advance:
                best = Search(drafter, "operations", rng, advance).run(drafts, steps)
        best = _checked(system, drafts[0], best)
    return Derivation(best, None if best in drafts else drafts[0])


def search(
    system: System, derivation: Derivation, quantity: str, effort: str | int, objective: str, grouped: bool
) -> Derivation:
    """Find an equal derivation that is no worse by the objective. The working stays that of its method."""
    _check_arguments(effort, objective, grouped)
    given, rng = derivation.expression, Random(_SEED)
    with collector_paused():
        drafter = Drafter(*system.compact.measure(quantity), rng)
        by_tree = [] if objective == "terms" else _by_elimination(drafter.circuit, drafter.payoff)
        drafts = _direct_drafts(system, quantity, drafter, by_tree)
        steps = _steps(effort, drafts[0])
        with progress.task("Simplifying", steps) as advance:
            if objective == "terms":
                best = fewest_terms(system, quantity, [given, *drafts], grouped, steps, rng, advance)
            else:
                best = Search(drafter, objective, rng, advance).run(drafts, steps, given)
        if objective == "length":
            advice = "Use the objective 'operations', which names the parts that repeat."
            require("formula_size", best.ops.total, "The shortest single expression found", advice)
        best = _checked(system, given, best)
    boolean = None if objective == "terms" or best in drafts else derivation.boolean or given
    return replace(derivation, expression=best, boolean=boolean, shortest_first=False)


def _by_elimination(circuit: Circuit, payoff: Payoff) -> list[Expression]:
    """Write the formula along the blocks' elimination trees, if any. It is shorter where a network branches."""
    builder = Builder()
    root = tree_expression(circuit, payoff, builder)
    return [] if root is None else [builder.finish(root, sort_factors=True)]


def _is_far_larger(circuit: Circuit, other: Expression) -> bool:
    """Tell whether no formula from the circuit's diagrams could catch up with the other. It stops building early."""
    try:
        return circuit.has_more_arcs_than(min(max(2 * other.ops.total, _LARGE), current_limits().formula_size))
    except LimitError:
        return True


def _direct_drafts(system: System, quantity: str, drafter: Drafter, others: list[Expression]) -> list[Expression]:
    """List the formulas that need no search, the shortest first."""
    side = FAILS if quantity == "unreliability" else WORKS
    drafts = [drafter.draft(side)]
    if len(drafts[0].nodes) <= _LARGE:
        arities = drafter.circuit.arities
        if drafter.series_parallel:
            return [to_expression(to_program(drafts[0], arities), arities, shared=True)]
        drafts += [drafter.draft(1 - side), frontier.derive(system, quantity).expression]
    return sorted(drafts + others, key=lambda draft: rank(draft, "operations"))


def _steps(effort: str | int, draft: Expression) -> int:
    if not isinstance(effort, str):
        return int(effort)
    return isqrt(_STEPS[effort] ** 2 * min(draft.ops.total, _SMALL) ** 5 // _SMALL**5)


def _check_arguments(effort: object, objective: object, grouped: object) -> None:
    counted = isinstance(effort, Integral) and not isinstance(effort, bool) and int(effort) > 0
    if not counted and not (isinstance(effort, str) and effort in _STEPS):
        raise InputError(f"Unknown effort {effort!r}. Choose from: low, medium, high, or a positive number of steps.")
    choose("objective", objective, OBJECTIVES)
    if grouped not in (False, True):
        raise InputError(f"grouped must be True or False, not {grouped!r}.")
    if grouped and objective != "terms":
        raise InputError(f"grouped goes with the objective 'terms', not {objective!r}.")


def _checked(system: System, given: Expression, found: Expression) -> Expression:
    symbols = [list(map(component.symbol, range(component.arity))) for component in system.components]
    if found is not given and fingerprint(given, symbols) != fingerprint(found, symbols):
        raise SymrelError(
            "The simplified formula failed its check, which is a fault in symrel: please report it. "
            "The method 'frontier' gives a formula without simplifying."
        )
    return found
