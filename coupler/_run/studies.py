"""Builds the studies that a config lists, and calls them."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler._component.protocols import refuse_near_misses
from coupler._config.document import Document
from coupler._config.species import traits_of, with_traits
from coupler._config.structure import structure
from coupler._config.tree import Block, Place
from coupler._errors import InputError
from coupler._names import check_name
from coupler._run.experiment import Experiment, Study


@attrs.frozen
class NamedStudy:
    """A study, with its entry in the config."""

    name: str
    instance: Study
    entry: Block
    place: Place

    def call(self, method: Literal["check", "run"], experiment: Experiment) -> None:
        try:
            if hasattr(self.instance, method):
                getattr(self.instance, method)(experiment)
        except InputError as error:
            where = "".join(f"{part}: " for part in (error.parameter, error.place) if part)
            place = self.entry.places.get(error.parameter or "", self.place)
            cause = f'study "{self.name}" ({self.entry["use"]}): {where}{error.cause}'
            raise InputError(cause, error.remedy, place=place) from error.__cause__


def _check_class(cls: type, place: Place) -> None:
    try:
        refuse_near_misses(cls, ("run", "check"))
    except InputError as error:
        raise InputError(error.cause, error.remedy, place=place) from None
    if not any(hasattr(cls, method) for method in ("run", "check")):
        cause = f"the class {cls.__module__}.{cls.__qualname__} has no method run."
        raise InputError(cause, "Give the study run(self, experiment).", place=place)


def studies_of(document: Document) -> list[NamedStudy]:
    tree, registry = document.tree, document.registry
    studies = []
    for name, entry in tree.get("studies", {}).items():
        place = tree["studies"].place_of(name)
        check_name(name, "study", place)
        if entry is None:
            continue
        if not isinstance(entry, Block) or not isinstance(entry.get("use"), str):
            remedy = f'Write {name}: {{use: KIND}}, with a study from "coupler list".'
            raise InputError(f'study "{name}" does not say what it is.', remedy, place=place)
        cls = registry.studies.find(entry["use"], entry.place_of("use"))
        _check_class(cls, entry.place_of("use"))
        traits = traits_of(tree.get("species"), tree.place_of("species"), registry)
        instance: Study = structure(
            with_traits(cls, entry.without("use"), traits), cls, place, name
        )
        studies.append(NamedStudy(name, instance, entry, place))
    return studies
