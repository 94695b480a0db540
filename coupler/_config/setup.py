"""One variant of a config, as dated phases of component instances."""

from __future__ import annotations

from typing import TypeVar

import attrs

from coupler._component.parameters import settable
from coupler._component.ports import Phase
from coupler._component.protocols import Abilities, Component
from coupler._component.signature import Signature, signature_of
from coupler._config.changes import changed, full_path
from coupler._config.settings import (
    FIRST_YEAR,
    LAST_YEAR,
    ComponentSettings,
    InputSettings,
    PhaseSettings,
    RunSettings,
    Years,
    YearsOf,
)
from coupler._config.species import traits_of, with_traits
from coupler._config.structure import structure
from coupler._config.tree import Block, Place, place_in, placed
from coupler._errors import InputError, suggest
from coupler._names import check_distinct, check_name
from coupler._notes import NoteLog
from coupler._plugins.registry import Registry
from coupler_interfaces import Contract, Period, Season

T = TypeVar("T")
COMMON_KEYS = tuple(settable(ComponentSettings))


@attrs.frozen(eq=False)
class Node:
    """A component as one phase uses it."""

    name: str
    instance: Component
    signature: Signature
    settings: ComponentSettings
    place: Place
    places: dict[str, Place]
    abilities: Abilities

    @property
    def period(self) -> type[Period] | None:
        return self.signature.period

    @property
    def season(self) -> Season | None:
        own = self.abilities.season  # a parameter of that name may be something else
        return self.settings.season or (own if isinstance(own, Season) else None)

    def input_settings(self, name: str) -> InputSettings:
        """What the config says of an input, under its present name or an earlier one."""
        former = [old for old, (new, _) in self.abilities.former_inputs.items() if new == name]
        stated = [one for old in former if (one := self._written(old)) and one.source != "none"]
        return self._written(name) or next(iter(stated), InputSettings())

    def unwanted(self, name: str) -> tuple[type[Contract], ...]:
        """The contracts that an input must not take, since their earlier input is set to none."""
        return tuple(
            contract
            for old, (new, contract) in self.abilities.former_inputs.items()
            if new == name and (one := self._written(old)) and one.source == "none"
        )

    def _written(self, name: str) -> InputSettings | None:
        found = self.settings.inputs.get(name)
        return InputSettings(source=found) if isinstance(found, str) else found

    def place_of(self, key: str | None) -> Place:
        return self.places.get(key or "", self.place)

    def __str__(self) -> str:
        return f'component "{self.name}" ({self.settings.use})'


@attrs.frozen
class PhaseSetup:
    phase: Phase
    place: Place
    nodes: dict[str, Node]  # those that run, and the fixed ones that serve every phase
    run: frozenset[str]
    idle: dict[str, tuple[str, Signature]]  # the others, with their `use`


@attrs.frozen
class Setup:
    settings: RunSettings
    phases: tuple[PhaseSetup, ...]


def set_up(tree: Block, registry: Registry) -> Setup:
    settings = structure(tree, RunSettings, tree.place)
    components = _Components(tree, registry)
    if not (components.entries or settings.studies):
        remedy = 'List "components", as "coupler new config NAME" shows.'
        raise InputError("the config has nothing to run.", remedy, place=tree.place)
    written = _phases(tree, settings, components)
    years = {name: _years(name, phase.years, components) for name, phase in written.items()}
    dated = _date(written, years, settings.start, tree)
    phases = []
    for name, phase in written.items():
        place = place_in(tree, ["phases", name], tree.place)
        own = components.changed(tree["phases"][name]["set"]) if phase.set else components
        run = frozenset(one for one in phase.run if one in own.entries)
        nodes = {one: own.node(one) for one in own.entries if one in run or own.is_fixed(one)}
        idle = {
            one: (str(entry["use"]), signature_of(own.kind(one)))
            for one, entry in own.entries.items()
            if one not in nodes
        }
        when = Phase(name, dated[name], phase.members or settings.members)
        phases.append(PhaseSetup(when, place, nodes, run, idle))
    return Setup(settings, tuple(phases))


class _Components:
    """The `components` of a config, built when first used."""

    def __init__(self, tree: Block, registry: Registry) -> None:
        self.tree, self.registry = tree, registry
        self.written: Block = tree.get("components", Block(tree.place))
        # Sorted, so that the order of the YAML decides nothing.
        self.entries = {k: v for k, v in sorted(self.written.items()) if v is not None}
        self._nodes: dict[str, Node] = {}
        check_distinct(self.entries, "component", self.written.place)
        for name in self.entries:
            check_name(name, "component", self.written.place_of(name))
            self._check_keys(name)

    def _check_keys(self, name: str) -> None:
        entry, place = self.entries[name], self.written.place_of(name)
        if not isinstance(entry, Block) or not isinstance(entry.get("use"), str):
            remedy = f'Write {name}: {{use: KIND}}, with a kind from "coupler list".'
            raise InputError(f'component "{name}" does not say what it is.', remedy, place=place)
        known = [*settable(self.kind(name)), *COMMON_KEYS]
        for key in entry:
            if key not in known:
                cause = f'component "{name}" ({entry["use"]}) has no setting "{key}".'
                raise InputError(cause, suggest(key, known), place=entry.place_of(key))

    def changed(self, changes: Block) -> _Components:
        for key, value in changes.items():
            place = changes.place_of(key)
            if full_path(self.tree, key, place, value)[0] not in ("components", "species"):
                cause = f'a phase cannot set "{key}".'
                raise InputError(
                    cause, "A phase can change only components and the species.", place=place
                )
        return _Components(changed(self.tree, changes), self.registry)

    def kind(self, name: str) -> type:
        entry = self.entries[name]
        cls = self.registry.components.find(entry["use"], entry.place_of("use"))
        try:
            signature_of(cls)
        except InputError as error:
            raise InputError(error.cause, error.remedy, place=entry.place_of("use")) from None
        return cls

    def is_fixed(self, name: str) -> bool:
        return signature_of(self.kind(name)).period is None

    def node(self, name: str) -> Node:
        if name not in self._nodes:
            self._nodes[name] = self._build(name)
        return self._nodes[name]

    def _build(self, name: str) -> Node:
        entry, place, cls = self.entries[name], self.written.place_of(name), self.kind(name)
        own = settable(cls)
        settings = structure(entry.without(*own), ComponentSettings, place, name)
        holder = self.tree if settings.species is None else entry
        traits = traits_of(holder.get("species"), holder.place_of("species"), self.registry)
        parameters = with_traits(cls, entry.without(*(k for k in entry if k not in own)), traits)
        instance: Component = structure(parameters, cls, place, name)
        settings = attrs.evolve(settings, species=None)
        signature, abilities = signature_of(instance), Abilities.of(instance)
        return Node(name, instance, signature, settings, place, dict(entry.places), abilities)


def _phases(
    tree: Block, settings: RunSettings, components: _Components
) -> dict[str, PhaseSettings]:
    phases = {name: phase for name, phase in settings.phases.items() if phase}
    if not phases:
        years = settings.years or Years(1)
        if settings.years is None and not all(map(components.is_fixed, components.entries)):
            remedy = 'Add "years: 1990-2004", or list "phases".'
            raise InputError("the config does not say when it runs.", remedy, place=tree.place)
        return {"main": PhaseSettings(years=years, run=tuple(components.entries))}
    if settings.years:
        remedy = "Give the years in each phase."
        raise InputError(
            '"years" at the top of a config is only for runs without phases.',
            remedy,
            place=tree.place_of("years"),
        )
    check_distinct(phases, "phase", tree.place_of("phases"))
    for name, phase in phases.items():
        check_name(name, "phase", tree["phases"].place_of(name))
        for one in phase.run:
            if one not in components.written:
                raise InputError(
                    f'phase "{name}" runs "{one}", which is not among the components.',
                    suggest(one, components.entries),
                    place=tree["phases"][name].place_of("run"),
                )
    return phases


def _years(phase: str, written: Years | YearsOf, components: _Components) -> Years:
    if isinstance(written, Years):
        return written
    name, tree = written.component, components.tree
    place = place_in(tree, ["phases", phase, "years"], tree.place)
    if name not in components.entries:
        cause = f'phase "{phase}" has the years of "{name}", which is not among the components.'
        raise InputError(cause, suggest(name, components.entries), place=place)
    node = components.node(name)
    if node.abilities.years_covered is None:
        raise InputError(f"{node} does not say which years it covers.", "Give them.", place=place)
    try:
        with NoteLog().open():  # the component says these things again when it runs
            years = node.abilities.years_covered()
    except InputError as error:
        where = "".join(f"{part}: " for part in (error.parameter, error.place) if part)
        cause, place = f"{node}: {where}{error.cause}", node.place_of(error.parameter)
        raise InputError(cause, error.remedy, place=place) from None
    return Years(len(years), years[0])


def _date(
    phases: dict[str, PhaseSettings], spans: dict[str, Years], start: int, tree: Block
) -> dict[str, range]:
    """A counted phase follows the one before, unless it only leads up to a dated one."""
    listed = list(phases.items())
    dated: dict[str, range] = {}
    for number, (name, phase) in enumerate(listed):
        first = spans[name].first
        if first is None:
            before = listed[number - 1] if number else None
            first = dated[before[0]].stop if before else start
            if not (before and set(before[1].run) & set(phase.run)):
                lead = 0
                for later in list(spans.values())[number:]:
                    if later.first is not None:
                        first = later.first - lead
                        break
                    lead += later.count
        years = dated[name] = range(first, first + spans[name].count)
        if years[0] < FIRST_YEAR or years[-1] > LAST_YEAR:
            raise InputError(
                f'phase "{name}" would run from year {years[0]} to {years[-1]}.',
                f"Keep it within {FIRST_YEAR}-{LAST_YEAR}.",
                place=place_in(tree, ["phases", name, "years"], tree.place),
            )
    return dated


def build(cls: type[T], species: object = None, /, **parameters: object) -> T:
    """Make a component as a config would, with its traits from a species.

    Parameters
    ----------
    cls
        The class of the component.
    species
        A species, as `species:` in a config would give it.
    **parameters
        Its settings, as a config would give them.
    """
    place = Place("build")
    traits = traits_of(placed(species, place), place, Registry())
    return structure(with_traits(cls, placed(parameters, place), traits), cls, place, cls.__name__)
