"""Decision diagrams as arrays, level by level, and folds over them. This package knows nothing of graphs."""

from symrel.diagram.circuit import CERTAIN, Circuit
from symrel.diagram.diagram import Diagram, Level
from symrel.diagram.solver import DiagramPart
from symrel.diagram.spec import Spec, States, decide

__all__ = ["CERTAIN", "Circuit", "Diagram", "DiagramPart", "Level", "Spec", "States", "decide"]
