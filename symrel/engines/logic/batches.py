"""Large Boolean functions, conjoined many at a time and level by level, so that NumPy does the work.

Breadth first as in H. Ochi, K. Yasuoka and S. Yajima, "Breadth-first manipulation of very large binary-decision
diagrams" (1993), with complement edges, so that AND is the only operation needed.

Invariants:
- A literal is twice a node's number, plus 1 if it is negated. Node 0 is false, so the literals 0 and 1 are constants.
- A node's low child is never negated, and no two nodes are equal. So equal functions have equal literals.
"""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from symrel.diagram.bdd import TRUE, layered
from symrel.diagram.diagram import Diagram
from symrel.diagram.distinct import distinct
from symrel.diagram.folds import Floats

Literals = NDArray[np.int32]
_Item = TypeVar("_Item", bound=np.generic)

_LOW_BITS = 0xFFFFFFFF


class CutOff(NamedTuple):
    """Which pairs of nodes to follow, by the weight of the ways to them. The AND of any other is only estimated."""

    rows: Sequence[Sequence[float]]  # For each level, the weights of its variable's being false and true.
    gather: np.ufunc  # How the weights of two ways to one pair combine.
    follows: Callable[[Floats], NDArray[np.bool_]]
    above: bool  # The estimate is one of the pair, which is true wherever their AND is. Otherwise it is false.


def _with_room(array: NDArray[_Item], size: int) -> NDArray[_Item]:
    if size <= array.shape[-1]:
        return array
    larger = np.empty((*array.shape[:-1], size + size // 2), dtype=array.dtype)
    larger[..., : array.shape[-1]] = array
    return larger


class Batches:
    """A store of functions of `levels` variables. `work` counts the pairs of nodes that have been conjoined."""

    def __init__(self, levels: int) -> None:
        self.levels = levels
        self.size = 1
        self.work = 0
        self._tops: NDArray[np.integer] = np.array([levels], dtype=np.min_scalar_type(levels))
        self._children: NDArray[np.integer] = np.zeros((2, 1), dtype=np.int32)
        # For each level, its nodes' two children as one sorted key, and those nodes.
        self._keys = [np.empty(0, dtype=np.int64)] * levels
        self._nodes = [np.empty(0, dtype=np.int32)] * levels

    def variable(self, level: int) -> int:
        return int(self._decide(level, np.zeros(1, dtype=np.int32), np.ones(1, dtype=np.int32))[0])

    def _decide(self, level: int, low: Literals, high: Literals) -> Literals:
        """The literal that decides `level` between each pair of children."""
        found = low.copy()
        real = (low != high).nonzero()[0]
        if not len(real):
            return found
        low, high = low[real], high[real]
        negated = low & 1
        keys, inverse = np.unique((low ^ negated).astype(np.int64) << 32 | high ^ negated, return_inverse=True)
        known, nodes = self._keys[level], self._nodes[level]
        if len(known):
            places = known.searchsorted(keys)
            numbers = nodes.take(places, mode="clip")
            new = (known.take(places, mode="clip") != keys).nonzero()[0]
        else:
            numbers, new = np.empty(len(keys), dtype=np.int32), np.arange(len(keys))
        if len(new):
            start, self.size, keys = self.size, self.size + len(new), keys[new]
            numbers[new] = fresh = np.arange(start, self.size, dtype=np.int32)
            self._tops, self._children = _with_room(self._tops, self.size), _with_room(self._children, self.size)
            self._tops[start : self.size] = level
            self._children[0, start : self.size], self._children[1, start : self.size] = keys >> 32, keys & _LOW_BITS
            known = np.concatenate((known, keys))
            merged = known.argsort(kind="stable")  # Two sorted runs merge in linear time.
            self._keys[level], self._nodes[level] = known[merged], np.concatenate((nodes, fresh))[merged]
        found[real] = numbers[inverse] << 1 | negated
        return found

    def conjoin(self, pairs: Literals, most: int, cut_off: CutOff | None = None) -> Literals | None:
        """The AND of each column of two literals. None if that takes more than `most` pairs of nodes."""
        # Every pair that is asked for, with its level. Its second row ends as its result.
        asked: NDArray[np.integer] = np.empty((2, 0), dtype=np.int32)
        tops = self._tops[:0]
        waiting = np.zeros(self.levels + 1, dtype=np.bool_)
        weights: Floats = np.ones(pairs.shape[1] if cut_off else 0)
        expanded = []
        wanted, count, level = pairs.shape[1], 0, -1
        while True:
            start, count = count, count + pairs.shape[1]
            if count > 2 * most:
                self.work += start // 2
                return None
            asked, tops = _with_room(asked, count), _with_room(tops, count)
            first = np.minimum(pairs[0], pairs[1], out=asked[0, start:count])
            second = np.maximum(pairs[0], pairs[1], out=asked[1, start:count])
            difference = first ^ second
            top = np.minimum(self._tops.take(first >> 1), self._tops.take(second >> 1), out=tops[start:count])
            second *= (first != 0) & (difference != 1)
            np.putmask(top, (first <= TRUE) | (difference <= 1), self.levels)
            waiting[top] = True
            waiting[-1] = True
            level += 1 + int(waiting[level + 1 :].argmax())
            if level == self.levels:
                break
            places = (tops[:count] == level).nonzero()[0]
            pairs = asked.take(places, axis=1)
            last, kept = distinct((pairs[:1].astype(np.int64) << 32 | pairs[1:]).view(np.uint64))
            ranks = np.empty(len(last), dtype=np.int32)
            ranks[kept] = np.arange(len(kept), dtype=np.int32)
            ranks = ranks.take(last)
            if cut_off:
                cut_off.gather.at(weight := np.zeros(len(kept)), ranks, weights.take(places))
                if not (chosen := cut_off.follows(weight)).all():
                    followed = chosen[ranks]
                    asked[1, places[~followed]] *= cut_off.above
                    places, ranks = places[followed], (chosen.cumsum(dtype=np.int32) - 1)[ranks[followed]]
                    kept, weight = kept[chosen], weight[chosen]
                weights = _with_room(weights, count + 2 * len(kept))
                weights[count : count + 2 * len(kept)] = np.multiply.outer(cut_off.rows[level], weight).ravel()
            expanded.append((level, places.astype(np.int32), ranks, count, len(kept)))
            pairs = self._split(pairs.take(kept, axis=1), level)

        self.work += count // 2
        results = asked[1].astype(np.int32, copy=False)
        while expanded:
            level, places, ranks, start, width = expanded.pop()
            low, high = results[start : start + 2 * width].reshape(2, width)
            results[places] = self._decide(level, low, high).take(ranks)
        return np.array(results[:wanted], dtype=np.int32)

    def _split(self, pairs: Literals, level: int) -> Literals:
        """The pairs given that the level's variable is false, and then given that it is true."""
        nodes = pairs >> 1
        here, negated = self._tops.take(nodes) == level, pairs & 1
        return np.concatenate([np.where(here, row.take(nodes) ^ negated, pairs) for row in self._children], axis=1)

    def keep_only(self, literals: Literals) -> Literals:
        """Drop the nodes that these functions do not use, and give their new literals."""
        used = np.zeros(self.size, dtype=np.bool_)
        used[0] = used[literals >> 1] = True
        for level, nodes in enumerate(self._nodes):
            nodes = self._nodes[level] = nodes[used[nodes]]
            used[self._children[:, nodes] >> 1] = True
        # The numbers keep their order, so each level's keys stay sorted.
        numbers = used.cumsum(dtype=np.int32) - 1
        children = self._children[:, : self.size].compress(used, axis=1)
        self._children = children = numbers[children >> 1] << 1 | children & 1
        self._tops = self._tops[: self.size][used]
        self.size = len(self._tops)
        for level, nodes in enumerate(self._nodes):
            nodes = self._nodes[level] = numbers[nodes]
            self._keys[level] = children[0, nodes].astype(np.int64) << 32 | children[1, nodes]
        return np.asarray(numbers[literals >> 1] << 1 | literals & 1, dtype=np.int32)

    def to_part(self, literal: int) -> tuple[list[int], Diagram]:
        """The levels on which a function depends, and its diagram."""
        alone = copy(self)
        alone._keys, alone._nodes = self._keys.copy(), self._nodes.copy()
        root = int(alone.keep_only(np.array([literal], dtype=np.int32))[0])
        children = alone._children.repeat(2, axis=1)
        children[:, 1::2] ^= 1
        return layered(alone._tops.repeat(2), children, root)
