"""A random walk among equal programs that now and then takes a step uphill, and keeps the best that it meets."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from symrel.progress import Advance
from symrel.simplify.rewrites import Rewrites, Rule

# The count of uses for what must stay: inputs and results.
_PINNED = 1 << 30
# The steps between two reports of progress.
_STRETCH = 200


class Prices(NamedTuple):
    """What a walk makes least. Besides the first two, these only settle ties."""

    multiplication: int
    addition: int
    complement: int  # An addition of the form 1 − x.
    name: int  # For each part that is used more than once.
    uphill: int  # The rise that a walk accepts with its stated chance.
    shared: bool = True  # If not, a part is paid for at every use.


class Annealer:
    def __init__(self, inputs: Iterable[int], prices: Prices, random: Callable[[], float]) -> None:
        self._rules: dict[int, Rule] = {}
        self._uses = dict.fromkeys([0, 1, *map(abs, inputs)], _PINNED)
        self._prices = prices
        self._random = random
        self._results: list[int] = []
        self._sizes: dict[int, int] = {}
        self._copies: dict[int, int] = {}
        self.rewrites = Rewrites(self._rules, self._uses, random)

    def keep(self, results: Sequence[int]) -> None:
        """Start from the parts that were made through `rewrites`, as far as the results need them."""
        self._results = [abs(result) for result in results]
        needed = self._results.copy()
        for part in needed:
            if part not in self._uses:
                rule = self._rules[part] = self.rewrites.fresh[part]
                needed += (abs(rule[1]), abs(rule[2]))
            self._uses[part] = self._uses.get(part, 0) + 1
        for part in self._results:
            self._uses[part] += _PINNED

    def run(self, steps: int, chance: float, advance: Advance) -> dict[int, Rule]:
        """Give the cheapest rules met in so many proposals. The `chance` of going uphill falls to 0 on the way."""
        rules, random, propose = self._rules, self._random, self.rewrites.propose
        best, excess = rules.copy(), 0
        parts = list(rules)
        self._measure_tree()
        for done in range(0, steps if parts else 0, _STRETCH):
            odds = chance * min(1, 2 * (1 - done / steps))
            for _ in range(min(_STRETCH, steps - done)):
                part = parts[int(random() * len(parts))]
                rule = propose(part)
                if rule is None:
                    continue
                allowed = 0
                while random() < odds:
                    allowed += self._prices.uphill
                growth = self._replace(part, rule, allowed)
                if growth is not None:
                    parts = list(rules)
                    excess += growth
                    if excess < 0:
                        best, excess = rules.copy(), 0
            advance(min(_STRETCH, steps - done))
        return best

    def _replace(self, part: int, rule: Rule, allowed: int) -> int | None:
        """Give a part a new rule, unless that costs more than is `allowed` or makes a circle. Gives what it cost."""
        rules, uses, fresh = self._rules, self._uses, self.rewrites.fresh
        old = rules[part]
        needed = [abs(rule[1]), abs(rule[2])]
        released = [abs(old[1]), abs(old[2])]
        if needed[0] in released and needed[1] in released:
            return None
        changes: dict[int, int] = {}
        born, reached, dead = [], [], []
        for value in needed:
            if value in changes:
                changes[value] += 1
            else:
                changes[value] = 1
                if value in fresh:
                    born.append(value)
                    _, first, second = fresh[value]
                    needed += (abs(first), abs(second))
                else:
                    reached.append(value)
        if part in changes:
            return None
        for value in released:
            change = changes[value] = changes.get(value, 0) - 1
            if uses[value] == -change:
                dead.append(value)
                _, first, second = rules[value]
                released += (abs(first), abs(second))

        growth = self._growth(part, rule, born, dead, changes) if self._prices.shared else self._tree_growth(part, rule)
        # What was released lay below the part, so it cannot lead back to it.
        if growth > allowed or self._leads_to(part, [value for value in reached if value not in released]):
            return None
        for value in born:
            rules[value], uses[value] = fresh[value], 0
        for value, change in changes.items():
            uses[value] += change
        for value in dead:
            del rules[value], uses[value]
        rules[part] = rule
        self._measure_tree()
        return growth

    def _price(self, rule: Rule) -> int:
        if rule[0]:
            return self._prices.multiplication
        return self._prices.complement if abs(rule[1]) == 1 or abs(rule[2]) == 1 else self._prices.addition

    def _growth(self, part: int, rule: Rule, born: list[int], dead: list[int], changes: dict[int, int]) -> int:
        prices, rules, fresh = self._prices, self._rules, self.rewrites.fresh
        if prices.multiplication == prices.addition == prices.complement:
            growth = (len(born) - len(dead)) * prices.addition
        else:
            growth = sum(map(self._price, [rule, *[fresh[value] for value in born]]))
            growth -= sum([self._price(rules[value]) for value in (part, *dead)])
        if prices.name:
            for value, change in changes.items():
                uses = self._uses.get(value, 0)
                growth += prices.name * ((uses + change > 1) - (uses > 1))
        return growth

    def _leads_to(self, part: int, starts: list[int]) -> bool:
        seen = set(starts)
        for value in starts:
            rule = self._rules.get(value)
            if rule:
                for operand in (abs(rule[1]), abs(rule[2])):
                    if operand not in seen:
                        seen.add(operand)
                        starts.append(operand)
        return part in seen

    def _measure_tree(self) -> None:
        """Where nothing is shared, find the price of each part written out, and how often it is written."""
        if self._prices.shared:
            return
        order = in_order(self._rules, self._results)
        sizes = self._sizes
        sizes.clear()
        for part in order:
            rule = self._rules[part]
            sizes[part] = self._price(rule) + sizes.get(abs(rule[1]), 0) + sizes.get(abs(rule[2]), 0)
        self._copies = copies = dict.fromkeys(self._results, 1)
        for part in order[::-1]:
            for operand in self._rules[part][1:]:
                copies[abs(operand)] = copies.get(abs(operand), 0) + copies[part]

    def _tree_growth(self, part: int, rule: Rule) -> int:
        size = 0
        written = [rule]
        for step in written:
            size += self._price(step)
            for operand in (abs(step[1]), abs(step[2])):
                if operand in self.rewrites.fresh:
                    written.append(self.rewrites.fresh[operand])
                else:
                    size += self._sizes.get(operand, 0)
        return (size - self._sizes[part]) * self._copies[part]


def in_order(rules: dict[int, Rule], results: Sequence[int]) -> list[int]:
    """List the parts that the results need, each after its operands."""
    order: list[int] = []
    seen: set[int] = set()
    stack = [(abs(result), False) for result in results[::-1]]
    while stack:
        part, ready = stack.pop()
        if ready:
            order.append(part)
        elif part in rules and part not in seen:
            seen.add(part)
            _, first, second = rules[part]
            stack += ((part, True), (abs(second), False), (abs(first), False))
    return order
