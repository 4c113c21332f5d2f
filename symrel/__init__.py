"""Exact network reliability formulas, as SymPy expressions and LaTeX.

Build a system with `read`, `two_terminal`, `series` or `fault_tree`. Then ask for `explain`, `derive`, `reliability`
or `write_report`. The names in `__all__` are the public interface, and every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symrel.errors import InputError, LimitError, SymrelError
from symrel.limits import Limits, use_limits

if TYPE_CHECKING:
    from symrel.analysis.bounds.bounding import bounds
    from symrel.analysis.bounds.measures import Bounds
    from symrel.analysis.bounds.states import most_probable_states
    from symrel.analysis.families.catalog import family
    from symrel.analysis.families.interface import Family
    from symrel.analysis.importance.measures import importance
    from symrel.analysis.lifetimes.availability import (
        availability,
        failure_frequency,
        mean_down_time,
        mean_up_time,
        unavailability,
    )
    from symrel.analysis.lifetimes.survival import hazard_rate, mttf, survival
    from symrel.analysis.values.compare import Comparison, compare
    from symrel.analysis.values.flows import expected_flow, flow_distribution, minimal_cut_vectors, minimal_path_vectors
    from symrel.analysis.values.numbers import reliability, unreliability
    from symrel.analysis.values.pairs import all_pairs, from_source
    from symrel.analysis.values.polynomials import coefficients, polynomial
    from symrel.analysis.values.required import required_probability
    from symrel.analysis.values.sets import count_cuts, count_paths, likeliest_cuts, minimal_cuts, minimal_paths
    from symrel.analysis.values.signature import survival_signature
    from symrel.checking import Verdict, check
    from symrel.explaining import approximate, explain
    from symrel.expression import Ops
    from symrel.figures import draw
    from symrel.formula import Formula, derive
    from symrel.model.boolean_sympy import at_least
    from symrel.reading import read, read_system
    from symrel.reading.examples import example
    from symrel.report.writing import write_report
    from symrel.simplify.counting import count_ops
    from symrel.systems import System, all_terminal, from_boolean, from_cuts, from_paths, k_terminal, two_terminal
    from symrel.systems.block_diagrams import k_of_n, parallel, series, standby
    from symrel.systems.dependence import common_cause, shared_risk
    from symrel.systems.fault_trees import fault_tree
    from symrel.systems.flow import flow
    from symrel.systems.symbols import with_symbols

__version__ = "0.1.0"

# Each module is imported when one of its names is first used, so that the command starts quickly.
_MODULES = {
    "analysis.values.numbers": "reliability unreliability",
    "analysis.values.polynomials": "coefficients polynomial",
    "analysis.values.signature": "survival_signature",
    "analysis.values.required": "required_probability",
    "analysis.values.compare": "Comparison compare",
    "analysis.values.sets": "count_cuts count_paths likeliest_cuts minimal_cuts minimal_paths",
    "analysis.values.pairs": "all_pairs from_source",
    "analysis.bounds.bounding": "bounds",
    "analysis.bounds.measures": "Bounds",
    "analysis.bounds.states": "most_probable_states",
    "analysis.values.flows": "expected_flow flow_distribution minimal_cut_vectors minimal_path_vectors",
    "analysis.importance.measures": "importance",
    "analysis.lifetimes.survival": "hazard_rate mttf survival",
    "analysis.lifetimes.availability": "availability failure_frequency mean_down_time mean_up_time unavailability",
    "analysis.families.catalog": "family",
    "analysis.families.interface": "Family",
    "checking": "Verdict check",
    "expression": "Ops",
    "formula": "Formula derive",
    "explaining": "approximate explain",
    "reading": "read read_system",
    "reading.examples": "example",
    "figures": "draw",
    "report.writing": "write_report",
    "simplify.counting": "count_ops",
    "systems": "System all_terminal from_boolean from_cuts from_paths k_terminal two_terminal",
    "model.boolean_sympy": "at_least",
    "systems.flow": "flow",
    "systems.block_diagrams": "k_of_n parallel series standby",
    "systems.fault_trees": "fault_tree",
    "systems.dependence": "common_cause shared_risk",
    "systems.symbols": "with_symbols",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "Bounds",
    "Comparison",
    "Family",
    "Formula",
    "InputError",
    "LimitError",
    "Limits",
    "Ops",
    "SymrelError",
    "System",
    "Verdict",
    "all_pairs",
    "all_terminal",
    "approximate",
    "at_least",
    "availability",
    "bounds",
    "check",
    "coefficients",
    "common_cause",
    "compare",
    "count_cuts",
    "count_ops",
    "count_paths",
    "derive",
    "draw",
    "example",
    "expected_flow",
    "explain",
    "failure_frequency",
    "family",
    "fault_tree",
    "flow",
    "flow_distribution",
    "from_boolean",
    "from_cuts",
    "from_paths",
    "from_source",
    "hazard_rate",
    "importance",
    "k_of_n",
    "k_terminal",
    "likeliest_cuts",
    "mean_down_time",
    "mean_up_time",
    "minimal_cut_vectors",
    "minimal_cuts",
    "minimal_path_vectors",
    "minimal_paths",
    "most_probable_states",
    "mttf",
    "parallel",
    "polynomial",
    "read",
    "read_system",
    "reliability",
    "required_probability",
    "series",
    "shared_risk",
    "standby",
    "survival",
    "survival_signature",
    "two_terminal",
    "unavailability",
    "unreliability",
    "use_limits",
    "with_symbols",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symrel' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f"symrel.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
