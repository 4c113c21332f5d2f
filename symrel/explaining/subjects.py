"""Components and sections as the subjects of sentences."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from symrel.document import listed
from symrel.document.plain import plain_text
from symrel.expression import FAILS
from symrel.model.components import label
from symrel.model.gates import Gate
from symrel.systems import System

_JOINT = ",| (and|or) "
_SHORTEST_RUN = 6


class Verb(NamedTuple):
    """For one subject and for several."""

    one: str
    many: str


# For failure and for success.
WORKING = (Verb("fails", "fail"), Verb("works", "work"))
OCCURRING = (Verb("occurs", "occur"), Verb("does not occur", "do not occur"))
# For what a member of a risk group or a common-cause group does of its own accord.
BY_ITSELF = (
    Verb("fails by itself", "fail by themselves"),
    Verb("does not fail by itself", "do not fail by themselves"),
)
OF_ITSELF = (
    Verb("occurs by itself", "occur by themselves"),
    Verb("does not occur by itself", "do not occur by themselves"),
)


class Subject(NamedTuple):
    """A component, or a section that has a name."""

    noun: str
    name: str
    verbs: tuple[Verb, Verb] = WORKING

    def __str__(self) -> str:
        return f"{self.noun} {self.quoted}".lstrip()

    @property
    def quoted(self) -> str:
        """A name that could pass for several is put in quotation marks."""
        is_bracketed = self.name.endswith((")", "}")) and not re.search(_JOINT, re.split("[({]", self.name)[0])
        return f"“{self.name}”" if re.search(_JOINT, self.name) and not is_bracketed else self.name


def named(noun: str, name: str, verbs: tuple[Verb, Verb] = WORKING) -> Subject:
    """The noun is left out if the name says it already, as link_3 does."""
    return Subject("" if name.lower().startswith(noun.split(" ")[0]) else noun, name, verbs)


def component_subjects(system: System) -> list[Subject]:
    members = {own for own, *others in system.needs if others}
    subjects = []
    for index, component in enumerate(system.components):
        name = label(component.name)
        is_failure = component.side == FAILS or component.kind == "cause"
        verbs = ((WORKING, OCCURRING), (BY_ITSELF, OF_ITSELF))[index in members][is_failure]
        noun = component.noun if component.kind != "component" or name.isdigit() else ""
        subjects.append(named("" if name.startswith("CCF(") else noun, name, verbs))
    return subjects


def title_subject(gate: Gate) -> Subject:
    return Subject("", gate.name, OCCURRING) if gate.side == FAILS else Subject("subsystem", gate.name)


def in_words(names: Iterable[str], conjunction: str = "and") -> str:
    """a, b and c."""
    return plain_text(listed(list(names), f" {conjunction} "))


def subject_list(subjects: Sequence[Subject], conjunction: str = "and") -> str:
    """links 1, 2 and 3; or links 1 to 20 and 25."""
    if conjunction == "and" and len(runs := _runs(subjects)) < len(subjects):
        text = subject_list(runs)
        noun = runs[0].noun
        return _plural(noun) + text.removeprefix(noun) if noun and len(runs) == 1 else text
    noun = subjects[0].noun
    if noun and len(subjects) > 1 and all(subject.noun == noun for subject in subjects):
        names = in_words((subject.quoted for subject in subjects), conjunction)
        return f"{noun if conjunction == 'or' else _plural(noun)} {names}"
    return in_words(map(str, subjects), conjunction)


def _plural(noun: str) -> str:
    return noun + ("es" if noun == "branch" else "s")


def _runs(subjects: Sequence[Subject]) -> list[Subject]:
    """With one subject for each long run of names that count upwards."""

    def start(entry: tuple[int, Subject]) -> object:
        place, subject = entry
        found = re.fullmatch(r"([\w.-]*?)([0-9]{1,9})", subject.name)
        return (subject.noun, found[1], int(found[2]) - place) if found else place

    shortened = []
    for _, entries in groupby(enumerate(subjects), start):
        run = [subject for _, subject in entries]
        shortened += run if len(run) < _SHORTEST_RUN else [run[0]._replace(name=f"{run[0].name} to {run[-1].name}")]
    return shortened


def counted_subjects(quantifier: str, count: int, subjects: Sequence[Subject], holds: bool) -> str:
    """That "at least" or "exactly" so many work, or with `holds` false that so many fail."""
    verb = subjects[0].verbs[holds]
    is_negative = verb.one.startswith("does not")
    if len(subjects) == 1:
        return f"{subjects[0]} {verb.one}"
    if quantifier == "at least" and count == len(subjects):
        if is_negative and count == 2:
            return f"neither {subjects[0]} nor {subjects[1]} {subjects[0].verbs[False].one}"
        if is_negative:
            return f"none of {subject_list(subjects)} {subjects[0].verbs[False].one}"
        return f"{subject_list(subjects)} {'both' if count == 2 else 'all'} {verb.many}"
    if quantifier == "at least" and count == 1 and not is_negative and len(_runs(subjects)) == len(subjects):
        return f"{subject_list(subjects, 'or')} {verb.one}"
    if is_negative:
        quantifier, count, verb = quantifier.replace("least", "most"), len(subjects) - count, subjects[0].verbs[False]
    return f"{quantifier} {count} of {subject_list(subjects)} {verb.one if count == 1 else verb.many}"
