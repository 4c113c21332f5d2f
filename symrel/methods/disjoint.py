"""A sum of disjoint products as a derivation, with the table that shows where each product came from."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TypeVar

from symrel.document import Block, Equation, Math, Paragraph, Table, Text
from symrel.expression import WORKS, Expression
from symrel.methods.cubes import Cube, as_cube, sum_of_products
from symrel.methods.derivation import Derivation
from symrel.methods.record import Members, Record, SetList, Term
from symrel.methods.sets import NOUNS
from symrel.systems import System

_LONGEST_FUNCTION = 30
_Product = TypeVar("_Product")


def disjoint_sum(
    products: Sequence[Sequence[Cube]],
    working: Record | Callable[[], Record] | None = None,
    *,
    complement: bool = False,
    style: str = "plain",
) -> Derivation:
    """The flat sum of what `disjoint_products` gave, or with `complement` one minus it."""
    return Derivation(sum_of_products(chain.from_iterable(products), complement=complement), None, working, style)


def starting_function(sets: Sequence[int], outcome: int) -> list[Block]:
    """The paths or cuts, and their OR if it is short enough to read: f for success, or F for failure."""
    listed = Paragraph(SetList(f"{NOUNS[outcome].capitalize()}s", sets))
    if len(sets) > _LONGEST_FUNCTION:
        return [listed]
    letter = "f" if outcome == WORKS else "F"
    function = sum_of_products(as_cube(mask, outcome) for mask in sets)
    return [listed, Equation(Math(letter, letter), Term(function, boolean=True))]


def products_table(noun: str, sets: Sequence[int], products: Sequence[Sequence[Cube]]) -> Block:
    """Each set beside its disjoint products, one to a row."""
    return table_of_terms(noun, sets, products, lambda cube: sum_of_products([cube]))


def table_of_terms(
    noun: str, sets: Sequence[int], products: Sequence[Sequence[_Product]], write: Callable[[_Product], Expression]
) -> Block:
    def row(item: tuple[int, bool, _Product]) -> list[Text]:
        place, is_first, product = item
        lead: list[Text] = [place + 1, Members(sets[place])] if is_first else ["", ""]
        return [*lead, Term(written := write(product), boolean=True), Term(written)]

    items = [(place, not at, each) for place, found in enumerate(products) for at, each in enumerate(found)]
    return Table("Disjoint products", ("no.", noun, "product", "probability"), items, row)


def named_products(system: System, products: Sequence[Sequence[Cube]]) -> list[dict[str, object]]:
    """Products for the named results: the components that work in each, and those that fail."""
    return [{"works": system.names.of(up), "fails": system.names.of(down)} for up, down in chain(*products)]
