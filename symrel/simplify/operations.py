"""The search for the fewest operations: many drafts, of which ever fewer are rewritten for ever longer."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, sqrt
from random import Random

from symrel.expression import FAILS, WORKS, Builder, Expression
from symrel.progress import Advance
from symrel.simplify.annealing import Prices
from symrel.simplify.drafts import Drafter, thresholds, total
from symrel.simplify.functions import whole_functions
from symrel.simplify.plans import EXPANSIONS, Form, Style
from symrel.simplify.polish import polish
from symrel.simplify.trees import Nested

_OPERATIONS = Prices(multiplication=1, addition=1, complement=1, name=0, uphill=1)
_PRICES = {
    "operations": _OPERATIONS,
    "multiplications": Prices(multiplication=5, addition=1, complement=1, name=0, uphill=5),
    "length": _OPERATIONS._replace(shared=False),
}

_GAINS = (Form.GAIN, Form.DECISION, Form.LOSS)
_LOSSES = (Form.LOSS, Form.DECISION, Form.GAIN)
# Each is the outcome that is written, and where its search starts. Those that most often win come first. Drafts with
# differences start longer, but rewriting gains more on them.
_STYLES = [
    (WORKS, Style(backwards=False, factoring=False)),
    (WORKS, Style(backwards=True, factoring=True)),
    (FAILS, Style(backwards=False, factoring=True)),
    (WORKS, Style(backwards=False, factoring=True)),
    (FAILS, Style(backwards=False, factoring=False)),
    (WORKS, Style(backwards=False, factoring=False, expansions=_LOSSES)),
    (FAILS, Style(backwards=True, factoring=True)),
    (WORKS, Style(backwards=True, factoring=False)),
    (WORKS, Style(backwards=False, factoring=False, expansions=EXPANSIONS)),
    (WORKS, Style(backwards=False, factoring=True, expansions=_LOSSES)),
    (FAILS, Style(backwards=False, factoring=False, expansions=_GAINS)),
    (WORKS, Style(backwards=False, factoring=False, expansions=_GAINS)),
    (WORKS, Style(backwards=True, factoring=False, expansions=_LOSSES)),
]

# With steps to spare, so many of the best styles get further turns, up to so many drafts in all.
_FAVOURITES, _MOST_DRAFTS = 5, 200
# The shares of the steps for the given formula and for the last tidying.
_GIVEN, _TIDYING = 0.04, 0.04
# A start that is this many times as long as the best, such as a flat sum, would never catch up.
_HOPELESS = 2
# The share of the rewriting for each round, and the share of the entrants that take part in it.
_ROUNDS = ((0.4, 1), (0.3, 1 / 2), (0.3, 1 / 4))
_MOST_ENTRANTS = 10
# The steps for each operation that a draft needs, and that a first rewriting needs to show what the draft is worth.
_TRIAL = 100
# With fewer steps than this for each node, taking the formula apart would be most of the work.
_LEAST_STEPS = 4
# The chance of going uphill, in a walk that has this many steps for each operation. A shorter one must climb less.
_CHANCE, _LONG_WALK = 0.02, 300
# With no sharing, each rewrite measures the formula again, which takes as long as a step for this many nodes.
_NODES_PER_STEP = 40


def rank(expression: Expression, objective: str) -> tuple[int, int, int]:
    """Less is better. Ties go to the formula with fewer named parts."""
    multiplications, additions = expression.ops
    first = multiplications if objective == "multiplications" else multiplications + additions
    return first, multiplications + additions, len(expression.named)


class Search:
    def __init__(self, drafter: Drafter, objective: str, rng: Random, advance: Advance) -> None:
        self._drafter = drafter
        self._objective = objective
        self._prices = _PRICES[objective]
        self._rng = rng
        self._advance = advance

    def run(self, starts: Sequence[Expression], steps: int, given: Expression | None = None) -> Expression:
        """Give the best formula found. Of equals the first start is kept, as rewriting makes nothing prettier.

        A `given` formula is rewritten last and apart, so that no method's output can lead the search astray.
        """
        tidying, own = int(steps * _TIDYING), int(steps * _GIVEN) if given else 0
        size = min(start.ops.total for start in starts)
        if not self._prices.shared:
            drafting = steps // 2
            drafts = self._tree(drafting) or self._drafts(size, drafting)
        elif steps > 4 * len(_STYLES) * _TRIAL * size > 0 and self._drafter.can_search(_TRIAL * size):
            drafting = steps // 2
            drafts = self._tried_drafts(size, drafting)
        else:
            drafting = steps // 4
            drafts = self._drafts(size, drafting)
        kept = [self._as_priced(start) for start in starts]
        found = self._tournament([*kept, *drafts], steps - tidying - own - drafting * bool(drafts))
        if given:
            kept.insert(1, self._as_priced(given))
            if kept[1].ops.total <= _HOPELESS * found.ops.total:
                found = min(found, self._rewritten(kept[1], own), key=self._rank)
        return min(*kept, self._tidied(found, tidying), key=self._rank)

    def _as_priced(self, expression: Expression) -> Expression:
        """Share its parts or not. The same object is kept if it can be, as it then needs no new count or check."""
        shared = self._prices.shared
        return expression if expression.shared == shared else replace(expression, shared=shared)

    def _rank(self, expression: Expression) -> tuple[int, int, int]:
        return rank(expression, self._objective)

    def _drafts(self, size: int, steps: int) -> list[Expression]:
        count = max(4, min(len(_STYLES), steps // (_TRIAL * size + 1)))
        while count and not self._drafter.can_search(steps // count):
            count //= 2
        return [self._draft(style, steps // count) for style in range(count)]

    def _draft(self, style: int, steps: int) -> Expression:
        draft = self._drafter.draft(*_STYLES[style], steps)
        self._advance(steps)
        return self._as_priced(draft)

    def _tried_drafts(self, size: int, steps: int) -> list[Expression]:
        """Each style is drafted and briefly rewritten once. Then those that have done best get further turns."""
        count = min(_MOST_DRAFTS, steps // (2 * _TRIAL * size))
        share = steps // count
        tried: list[tuple[Expression, int]] = []
        waiting = list(range(len(_STYLES)))
        for _ in range(count):
            if not waiting:
                tried.sort(key=lambda pair: self._rank(pair[0]))
                waiting = list(dict.fromkeys(style for _, style in tried))[:_FAVOURITES]
            style = waiting.pop(0)
            tried.append((self._rewritten(self._draft(style, share * 2 // 5), share * 3 // 5), style))
        return [draft for draft, _ in tried]

    def _tree(self, steps: int) -> list[Expression]:
        circuit, builder = self._drafter.circuit, Builder()
        functions = whole_functions(circuit, steps)
        if functions is None:
            return []
        nested, rises = Nested(functions, builder, self._advance), thresholds(self._drafter.payoff)
        found = [nested.search(functions.of_circuit(circuit, event), steps // len(rises)) for _, event in rises]
        return [total(builder, [rise for rise, _ in rises], found, shared=False)]

    def _tournament(self, pool: list[Expression], steps: int) -> Expression:
        pool = sorted(dict.fromkeys(pool), key=self._rank)
        pool = [draft for draft in pool if draft.ops.total <= _HOPELESS * pool[0].ops.total]
        entrants = min(len(pool), _MOST_ENTRANTS, int(steps * _ROUNDS[0][0]) // (_TRIAL * pool[0].ops.total + 1))
        if entrants < 2:
            return self._rewritten(pool[0], steps)
        for share, staying in _ROUNDS:
            pool = pool[: ceil(entrants * staying)]
            pool = sorted((self._rewritten(draft, int(steps * share) // len(pool)) for draft in pool), key=self._rank)
        return pool[0]

    def _rewritten(self, expression: Expression, steps: int) -> Expression:
        chance = _CHANCE * min(1, sqrt(steps / (_LONG_WALK * len(expression.nodes))))
        return min(expression, self._polished(expression, self._prices, steps, chance), key=self._rank)

    def _tidied(self, expression: Expression, steps: int) -> Expression:
        """Prefer fewer named parts, and 1 − q·q to p + q·p, where that costs no operation."""
        prices = self._prices
        multiplication, addition = 100 * prices.multiplication, 100 * prices.addition
        tidy = Prices(multiplication, addition, addition - 1, 2 * prices.shared, 1, prices.shared)
        return min(self._polished(expression, tidy, steps, 0.3), expression, key=self._rank)

    def _polished(self, expression: Expression, prices: Prices, steps: int, chance: float) -> Expression:
        weight = 1 if prices.shared else 1 + len(expression.nodes) // _NODES_PER_STEP
        if expression.ops.total < 2 or len(expression.nodes) * _LEAST_STEPS > steps // weight:
            self._advance(steps)
            return expression
        arities = self._drafter.circuit.arities
        return polish(
            expression, arities, prices, steps // weight, chance, self._rng, lambda done: self._advance(done * weight)
        )
