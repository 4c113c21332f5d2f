"""Other ways to compute one value of a program from the values that it already has.

Every input is given a large random whole number, so each part is known by its exact value there. Two parts that are
the same polynomial then meet in one dictionary entry, however differently they were reached.

Invariants:
- A part is filed under its absolute value, since a change of sign is free: it only turns a + into a −.
- Its rule (is_product, a, b) gives that value as a·b or a + b, where |a| and |b| are parts or inputs.
"""

from collections.abc import Callable

Rule = tuple[bool, int, int]
_Pair = tuple[int, int]

# How far below a part a pivot may lie.
_DEPTHS = (2, 2, 2, 3, 3, 3, 3, 4, 5)
# A substitute is sought among all values, so past this many it is sought less often.
_SCAN = 150
# The first three kinds of rewrite are drawn below these, and substitution above.
_REGROUP, _DISTRIBUTE, _PIVOT = 0.3, 0.43, 0.94


class Rewrites:
    def __init__(self, rules: dict[int, Rule], uses: dict[int, int], random: Callable[[], float]) -> None:
        self.rules = rules
        self.uses = uses  # Has every part and every input.
        self.fresh: dict[int, Rule] = {}  # The parts that the last proposal may need and the program lacks.
        self._random = random
        self._linear: dict[int, _Pair] = {}

    def add(self, first: int, second: int) -> int:
        value = first + second
        if value > 0:
            if value not in self.uses and value not in self.fresh:
                self.fresh[value] = (False, first, second)
        elif -value not in self.uses and -value not in self.fresh:
            self.fresh[-value] = (False, -first, -second)
        return value

    def multiply(self, first: int, second: int) -> int:
        value = first * second
        size = abs(value)
        if size not in self.uses and size not in self.fresh:
            self.fresh[size] = (True, abs(first), abs(second))
        return value

    def propose(self, part: int) -> Rule | None:
        """Draw a random other rule for a part, if the kind of rewrite that is drawn applies."""
        self.fresh.clear()
        is_product, first, second = self.rules[part]
        if self._random() < 0.5:
            first, second = second, first
        kind = self._random()
        if kind < _REGROUP:
            return self._regroup(is_product, first, second) or self._regroup(is_product, second, first)
        if kind < _DISTRIBUTE:
            return self._distribute(is_product, first, second)
        if kind < _PIVOT:
            return self._pivot(part, first)
        return self._substitute(part, first) if self._random() * len(self.uses) < _SCAN else None

    def _opened(self, value: int) -> Rule | None:
        """Give the rule for a value of either sign."""
        if value > 0:
            return self.rules.get(value)
        rule = self.rules.get(-value)
        return rule and (rule[0], -rule[1], rule[2] if rule[0] else -rule[2])

    def _regroup(self, is_product: bool, inner: int, other: int) -> Rule | None:
        """(a + b) + c as a + (b + c), and likewise for products."""
        rule = self._opened(inner)
        if rule is None or rule[0] != is_product:
            return None
        _, kept, moved = rule
        if self._random() < 0.5:
            kept, moved = moved, kept
        return is_product, kept, self.multiply(moved, other) if is_product else self.add(moved, other)

    def _distribute(self, is_product: bool, bracket: int, factor: int) -> Rule | None:
        """(a + b)·c + d as a·c + (b·c + d), where d may be absent, and p counts as 1 − q."""
        rest = 0
        if not is_product:
            rule = self._opened(bracket)
            if rule is None or not rule[0]:
                return None
            rest = factor
            bracket, factor = (rule[1], rule[2]) if self._random() < 0.5 else (rule[2], rule[1])
        rule = self._opened(bracket)
        if rule and not rule[0]:
            _, first, second = rule
        elif abs(bracket - 1) in self.uses:
            first, second = 1, bracket - 1
        elif abs(bracket + 1) in self.uses:
            first, second = -1, bracket + 1
        else:
            return None
        if self._random() < 0.5:
            first, second = second, first
        return False, self.multiply(first, factor), self.add(self.multiply(second, factor), rest)

    def _pivot(self, part: int, operand: int) -> Rule | None:
        """Expand about some u below: as u·a + (1 − u)·b after Shannon, or as a + u·b after Davio.

        This takes out a common factor, swaps two decisions, or turns a sum of disjoint events into a difference.
        """
        random = self._random
        depth = _DEPTHS[int(random() * len(_DEPTHS))]
        pivot = abs(operand)
        for _ in range(depth - 1):
            rule = self.rules.get(pivot)
            if rule is None:
                break
            pivot = abs(rule[1] if random() < 0.5 else rule[2])
        if pivot < 2:
            return None
        if pivot - 1 not in self.uses and (pivot + 1 in self.uses or random() < 0.5):
            pivot = -pivot

        # Write everything as a pair (b, a) that stands for base·b + u·a, where the base is 1 − u or 1.
        form = random()
        shannon = form < 1 / 3
        if form > 2 / 3:
            pivot = self.add(1, -pivot)
        slope = 0 if shannon else -1
        self._linear = {pivot: (0, 1), -pivot: (0, -1), 1 - pivot: (1, slope), pivot - 1: (-1, -slope)}
        pair = self._as_linear(part, depth, shannon)
        if pair is None:
            return None
        base = self.add(1, -pivot) if shannon else 1
        if not pair[0] or not pair[1]:
            return (True, base, pair[0]) if pair[0] else (True, pivot, pair[1])
        return False, self.multiply(base, pair[0]), self.multiply(pivot, pair[1])

    def _as_linear(self, value: int, depth: int, shannon: bool) -> _Pair | None:
        """Give the pair for a value, or None if the pivot is not within `depth` below it."""
        pair = self._linear.get(value)
        if pair or not depth:
            return pair
        rule = self._opened(value)
        if rule is None:
            return None
        is_product, first, second = rule
        left = self._as_linear(first, depth - 1, shannon)
        right = None if left and is_product else self._as_linear(second, depth - 1, shannon)
        if left is None:
            if right is None:
                return None
            left, right, second = right, None, first
        if is_product:
            pair = self.multiply(left[0], second), self.multiply(left[1], second)
        elif right:
            pair = self.add(left[0], right[0]), self.add(left[1], right[1])
        else:
            pair = self.add(left[0], second), self.add(left[1], second) if shannon else left[1]
        self._linear[value] = pair
        return pair

    def _substitute(self, part: int, operand: int) -> Rule | None:
        """Write the part as the sum, difference or product of any two values that the program has."""
        uses = self.uses
        found: list[Rule]
        if self._random() < 0.5:
            found = [(False, value, part - value) for value in uses if abs(part - value) in uses]
        else:
            found = [(True, value, part // value) for value in uses if 1 < value < part and not part % value]
            found = [rule for rule in found if rule[2] in uses]
        found = [rule for rule in found if operand not in rule and -operand not in rule and part not in rule]
        return found[int(self._random() * len(found))] if found else None
