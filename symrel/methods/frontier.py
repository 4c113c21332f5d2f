"""The frontier method: the system's own decision diagram, written as nested sums. It never lists paths."""

from symrel.diagram.folds import fold_expression
from symrel.expression import Builder
from symrel.methods.derivation import Derivation
from symrel.systems import System


def derive(system: System, quantity: str) -> Derivation:
    builder = Builder()
    root = fold_expression(*system.compact.measure(quantity), builder)
    return Derivation(builder.finish(root, sort_factors=True))
