"""Runs a project's processes as they are asked for, each once, along the inputs that they name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar, cast

import attrs

from coupler import InputError, warn
from coupler_survey._files.folder import Folder
from coupler_survey._stox.project import DAMAGE, Process, Project
from coupler_survey._stox.selection import ProjectSettings

T = TypeVar("T")


class Function(NamedTuple):
    """A StoX function: the kind of data that it gives, and what it does here."""

    gives: str
    run: Callable[[Step], object]


@attrs.define
class Graph:
    """`usual` has the function that gives a kind of data in a project that leaves it out."""

    project: Project
    folder: Folder
    chosen: ProjectSettings
    functions: Mapping[str, Function]
    usual: Mapping[str, str]
    #: The XML fields that `keep` could name, as they are met.
    fields: set[str] = attrs.Factory(set)
    _results: dict[Process, object] = attrs.Factory(dict)
    _running: set[Process] = attrs.Factory(set)
    _added: dict[str, Process] = attrs.Factory(dict)

    def source(self, process: Process, kind: str) -> Process:
        """The input that a process names, or else the last process that gives that kind."""
        if name := process.inputs.get(kind):
            if found := self.project.named(name):
                return found
            cause = (
                f'the process {process} takes its {kind} from "{name}", which is missing or '
                "turned off."
            )
            raise InputError(cause, "Correct the project in StoX.")
        givers = [one for one in self.project.processes if self.gives(one) == kind]
        earlier = [one for one in givers if one.position < process.position]
        # The mean that SplitMeanNASC takes is one of echoes that are not yet split.
        splits = self.project.using("SplitMeanNASC") if kind == "MeanNASCData" else []
        if earlier and not any(
            earlier[-1].position < x.position < process.position for x in splits
        ):
            return earlier[-1]
        if function := self.usual.get(kind):
            return self._added.setdefault(kind, Process(function, function, process.position))
        if later := [one for one in givers if one is not process]:
            return later[-1]
        cause = f"the project has no process that gives {kind}, which {process} needs."
        raise InputError(cause, "Give an acoustic-trawl or swept-area project of StoX 3 or later.")

    def gives(self, process: Process) -> str | None:
        function = self.functions.get(process.function)
        return function.gives if function else None

    def result(self, process: Process, kind: str) -> object:
        if process.function not in self.functions:
            Step(self, process).cannot("its function is not known here")
            return self.result(self.source(process, kind), kind)
        if self.gives(process) != kind or process in self._running:
            cause = f"the process {process} cannot give the {kind} that is asked of it."
            raise InputError(cause, "Correct the project in StoX.")
        if process not in self._results:
            self._running.add(process)
            try:
                self._results[process] = self.functions[process.function].run(Step(self, process))
            except DAMAGE as error:
                cause = f"the process {process} cannot be read ({type(error).__name__}: {error})."
                raise InputError(cause, "Run and save the project in StoX 3 or later.") from error
            self._running.remove(process)
        return self._results[process]


@attrs.frozen
class Step:
    """A process while it runs."""

    graph: Graph
    process: Process

    @property
    def chosen(self) -> ProjectSettings:
        return self.graph.chosen

    def source(self, kind: str) -> Step:
        return Step(self.graph, self.graph.source(self.process, kind))

    def input(self, kind: str, form: type[T]) -> T:
        """The data of one of its inputs, which is held as a `form`."""
        return self.source(kind).output(kind, form)

    def output(self, kind: str, form: type[T]) -> T:
        return cast(T, self.graph.result(self.process, kind))

    def cannot(self, why: str, instead: str = "It is left out") -> None:
        """Refuses a process that is not followed, or warns if the settings ignore it."""
        name = self.process.name
        if name not in self.chosen.ignore:
            raise InputError(
                f"the StoX process {self.process} changes the result, and cannot be followed: "
                f"{why}.",
                f"Change it in StoX, or go on with ignore: [{name}]. {instead} then, so the "
                "estimate may differ from StoX's.",
                parameter="ignore",
            )
        warn(f"The StoX process {self.process} is not followed: {why}. {instead}.")

    def error(self, what: str, remedy: str = "Correct the project in StoX.") -> InputError:
        return InputError(f"the StoX process {self.process} {what}.", remedy)
