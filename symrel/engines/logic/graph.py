"""Gates as a shared graph in a normal form, ready to be split into modules.

Invariants:
- A literal is twice a node's number, plus 1 if it is negated. Node 0 is false, so the literals 0 and 1 are constants.
- A gate's operands are literals.
- There is no OR and no NOT: a ∨ b is the negation of ¬a ∧ ¬b. No gate but a block has a constant operand.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from symrel.diagram import Circuit
from symrel.diagram.bdd import FALSE, TRUE
from symrel.model.gates import Gate, Is, depth_first, find_modules

# The gates of one module by node, each after its operands. Any other node that they use is an input.
Gates = Mapping[int, Gate]


class Graph:
    """A system's gates in the normal form. `top` is the literal of the last one, and `blocks` has their circuits."""

    def __init__(self, gates: Sequence[Gate], blocks: Sequence[Circuit]) -> None:
        self.nodes = [Gate(Is.CONSTANT, index=FALSE)]
        self._blocks = blocks
        self._literals: dict[Gate, int] = {}
        literals: list[int] = []
        for gate in gates:
            literals.append(self._add(gate, [literals[place] for place in gate.operands]))
        self.top = literals[-1]
        self._merge()
        self._gather()

    def _add(self, gate: Gate, operands: list[int]) -> int:
        if gate.kind is Is.COMPONENT:
            return self._literal(gate)
        if gate.kind is Is.AT_LEAST:
            variable = [literal for literal in operands if literal > TRUE]
            return self._at_least(gate.needed - operands.count(TRUE), variable)
        if gate.kind is Is.NOT:
            return operands[0] ^ 1
        if gate.kind is Is.XOR:
            counts = Counter(literal & ~1 for literal in operands)
            odd = [literal for literal, count in counts.items() if count % 2 and literal]
            parity = self._literal(Gate(Is.XOR, tuple(odd))) if len(odd) > 1 else sum(odd)
            return parity ^ sum(operands) & 1
        return self._literal(Gate(Is.BLOCK, tuple(operands), circuit=self._blocks[gate.index]))

    def _at_least(self, needed: int, operands: list[int]) -> int:
        if not 0 < needed <= len(operands):
            return int(needed <= 0)
        if needed == len(operands):
            return self._all(operands)
        if needed == 1:
            return self._all([operand ^ 1 for operand in operands]) ^ 1
        return self._literal(Gate(Is.AT_LEAST, tuple(operands), needed))

    def _all(self, operands: list[int]) -> int:
        once = tuple(dict.fromkeys(operands))
        return once[0] if len(once) == 1 else self._literal(Gate(Is.ALL, once))

    def _literal(self, node: Gate) -> int:
        literal = self._literals.setdefault(node, 2 * len(self.nodes))
        if literal == 2 * len(self.nodes):
            self.nodes.append(node)
        return literal

    def _below(self, node: int) -> list[int]:
        return [literal >> 1 for literal in self.nodes[node].operands if literal > TRUE]

    def upwards(self) -> list[int]:
        """The nodes in use, each after its operands. The constant is never among them."""
        return [node for node, leaving in depth_first(self.top >> 1, self._below) if leaving and node != FALSE]

    def modules(self) -> set[int]:
        return find_modules(self.top >> 1, self._below)

    def _merge(self) -> None:
        """An AND takes over the operands of any AND that it alone uses."""
        used = self.upwards()
        uses = Counter(operand >> 1 for node in used for operand in self.nodes[node].operands)
        absorbed = set()
        for node in reversed(used):
            if self.nodes[node].kind is Is.ALL and node not in absorbed:
                operands: dict[int, None] = {}
                stack = list(reversed(self.nodes[node].operands))
                while stack:
                    literal = stack.pop()
                    below = self.nodes[literal >> 1]
                    if below.kind is Is.ALL and not literal & 1 and uses[literal >> 1] == 1:
                        absorbed.add(literal >> 1)
                        stack += reversed(below.operands)
                    else:
                        operands[literal] = None
                self.nodes[node] = Gate(Is.ALL, tuple(operands))

    def _gather(self) -> None:
        """Modules that stand together in the same ANDs, and nowhere else, become one module."""
        modules = self.modules()
        users: dict[int, list[int]] = {}
        for node in self.upwards():
            for literal in self.nodes[node].operands:
                users.setdefault(literal, []).append(node)
        together: dict[tuple[int, ...], list[int]] = {}
        for literal, gates in users.items():
            if literal >> 1 in modules and literal ^ 1 not in users:
                together.setdefault(tuple(gates), []).append(literal)
        replacements: dict[int, int] = {}
        for key, literals in together.items():
            kinds = {self.nodes[gate].kind for gate in key}
            if (
                len(literals) > 1
                and kinds == {Is.ALL}
                and (len(key) > 1 or len(self.nodes[key[0]].operands) > len(literals))
            ):
                replacements.update(dict.fromkeys(literals, 2 * len(self.nodes)))
                self.nodes.append(Gate(Is.ALL, tuple(literals)))
        for gate in {gate for literal in replacements for gate in users[literal]}:
            operands = dict.fromkeys(replacements.get(operand, operand) for operand in self.nodes[gate].operands)
            self.nodes[gate] = Gate(Is.ALL, tuple(operands))
