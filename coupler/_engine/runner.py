"""Calls one component's methods, checks what it gives, and says whose fault a failure is."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from time import perf_counter
from typing import Any, TypeVar, cast

import attrs

from coupler._component.contents import Contents
from coupler._component.ports import Needed, Phase, Stream
from coupler._component.random import Medians, Random
from coupler._component.signature import Output
from coupler._config.setup import Node
from coupler._engine.failures import faults_by_member, with_stand_ins
from coupler._engine.rehearsing import StagedRehearsal
from coupler._engine.slicing import joined
from coupler._engine.varying import VARIED, varied
from coupler._errors import CouplerError, InputError, RunError, out_of_memory
from coupler._notes import NoteLog
from coupler_interfaces import Contract, ContractError, Parameters, Period

E = TypeVar("E", bound=Exception)
Getter = Callable[[Any], Any]
Messages = tuple[Contract | None, ...]


class Clock:
    """Seconds by component. Time spent inside a source that was asked on demand is the source's."""

    def __init__(self, note_log: NoteLog) -> None:
        self.note_log = note_log
        self.seconds: dict[str, float] = {}
        self._since = perf_counter()

    def switch(self, component: str) -> str:
        now, previous = perf_counter(), self.note_log.component
        self.seconds[previous] = self.seconds.get(previous, 0.0) + now - self._since
        self._since, self.note_log.component = now, component
        return previous


@attrs.frozen
class Surroundings:
    """What the phase provides to one component.

    `failed` collects the members that fail, with the reason. It is None if a failure stops the run.
    """

    phase: Phase
    seed: int
    needed: Callable[[], list[Period]]
    contents: Callable[[str], Contents[Contract] | None]
    clock: Clock
    failed: dict[int, str] | None
    rehearsal: Callable[[Period | None], StagedRehearsal | None] = lambda _: None
    random: type[Random] = Random


class ComponentRunner:
    """One component in one phase, for a block of members."""

    def __init__(
        self, node: Node, members: range, inputs: Mapping[str, Getter], around: Surroundings
    ) -> None:
        self.node, self.phase, self.clock = node, around.phase, around.clock
        self.outputs = node.signature.outputs
        self._block, self._inputs, self._around = members, inputs, around
        self._prepared: list[object] = []
        self._members = len(members)
        block = Phase(self.phase.name, self.phase.years, len(members))
        given: dict[str, Getter] = {
            "now": lambda now: now,
            "phase": lambda _: block,
            "needed": lambda _: Needed(around.needed()),
            "prepared": lambda _: self._prepare(),
            "rehearsal": around.rehearsal,
        }

        def getter(method: str, name: str, role: str) -> Getter:
            if role == "random":
                # Whatever happens before the first step draws the same in every phase.
                return lambda now: around.random(
                    around.seed, node.name, now if method == "step" else method, members
                )
            if role == "contents":
                return lambda _: around.contents(name)
            return inputs.get(name, lambda _: None) if role == "input" else given[role]

        self._arguments = {
            method: [(name, getter(method, name, role)) for name, role in roles.items()]
            for method, roles in node.signature.arguments.items()
        }

    def _prepare(self) -> object:
        if not self._prepared:
            self._prepared.append(self.call("prepare", None))
        return self._prepared[0]

    def call(self, method: str, now: Period | None) -> Any:
        previous = self.clock.switch(self.node.name)
        try:
            arguments = {name: get(now) for name, get in self._arguments[method]}
            return self.invoke(method, arguments)
        except Exception as error:
            raise self._blame(error, now) from (error.__cause__ if _is_told(error) else error)
        finally:
            self.clock.switch(previous)

    def invoke(self, method: str, arguments: dict[str, object]) -> object:
        return getattr(self.node.instance, method)(**arguments)

    def step(self, now: Period | None) -> Messages:
        failed = self._around.failed
        if failed is None or now is None or self._members == 1:
            return self._step_all(now)
        try:
            return self._step_all(now)
        except CouplerError:
            if not self.node.abilities.independent_members:
                raise
            if (survivors := self._step_survivors(now, failed)) is None:
                raise
            return survivors

    def _step_all(self, now: Period | None) -> Messages:
        if VARIED not in self._inputs:
            return self._checked(self.call("step", now), self.outputs, now)
        # Each member has its own settings: all at once if the component takes arrays for them.
        given = {name: get(now) for name, get in self._inputs.items()}
        try:
            if self.node.abilities.array_parameters:
                return self._for_member(None, given).step(now)
            return _joined([self._for_member(m, given).step(now) for m in range(self._members)])
        except (CouplerError, ContractError) as error:
            raise self._blame(error, now) from error.__cause__

    def _step_survivors(self, now: Period, failed: dict[int, str]) -> Messages | None:
        """Step one member at a time to find those that fail. None if they all do."""
        given = {name: get(now) for name, get in self._inputs.items()}
        results, faults = {}, {}
        for member in range(self._members):
            try:
                results[member] = self._for_member(member, given).step(now)
            except CouplerError as error:
                faults[self._block[member]] = error.cause
        if not results:
            return None
        failed.update(faults | failed)
        spare = next(iter(results.values()))
        return _joined([results.get(member, spare) for member in range(self._members)])

    def _for_member(self, member: int | None, given: Mapping[str, object]) -> ComponentRunner:
        """This component for one member, or for all with arrays as their varied settings."""

        def own(value: object) -> object:
            if isinstance(value, Stream) and member is not None:
                return Stream(value.periods, lambda period: cast(Contract, own(value[period])))
            if isinstance(value, Contract) and member is not None:
                return value.take_members([member])
            return value

        def constant(value: object) -> Getter:
            return lambda _: value

        parameters = given.get(VARIED)
        is_varied = isinstance(parameters, Parameters)
        node = varied(self.node, cast(Parameters, parameters), member) if is_varied else self.node
        block = self._block if member is None else self._block[member : member + 1]
        inputs = {name: constant(own(value)) for name, value in given.items() if name != VARIED}

        def rehearsal(now: Period | None) -> StagedRehearsal | None:
            whole = self._around.rehearsal(now)
            return whole if whole is None or member is None else attrs.evolve(whole, member=member)

        return ComponentRunner(node, block, inputs, attrs.evolve(self._around, rehearsal=rehearsal))

    def tried(self, now: Period, inputs: Mapping[str, Getter], noise: bool) -> Messages:
        """Step with other inputs. A member that fails here is not counted as failed."""
        failed = None if self._around.failed is None else dict[int, str]()
        around = attrs.evolve(self._around, failed=failed, random=Random if noise else Medians)
        trial = ComponentRunner(self.node, self._block, inputs, around)
        trial._prepared = self._prepared if noise else list(self._prepared)
        return trial.step(now)

    def start(self, now: Period) -> dict[str, Contract | None]:
        outputs = tuple(self.node.signature.output(name) for name in self.node.signature.started)
        messages = self._checked(self.call("start", now), outputs, now)
        return dict(zip(self.node.signature.started, messages, strict=True))

    def _checked(self, result: object, outputs: tuple[Output, ...], now: Period | None) -> Messages:
        messages = result if isinstance(result, tuple) else (result,) if outputs else ()
        if len(messages) != len(outputs):
            cause = f"gave {len(messages)} results, and its annotation promises {len(outputs)}"
            raise self._failure(f"{cause},", now, "Correct the component's return annotation.")
        if self._around.failed is not None and now is not None:
            messages = tuple(self._mended(one, now, self._around.failed) for one in messages)
        for message, output in zip(messages, outputs, strict=False):
            if isinstance(message, output.contract):
                try:
                    message.validate(self._members)
                except ContractError as error:
                    cause = f'gave a bad {type(message).__name__} as its output "{output.name}"'
                    remedy = f'Check the settings of "{self.node.name}" and its inputs.'
                    if self._members > 1 and self._around.failed is None:
                        remedy += (
                            ' To go on without the members that fail, set "failed_members: drop".'
                        )
                    raise self._failure(cause, now, remedy, f": {error}") from None
            elif message is not None or not output.optional:
                cause = f"gave {type(message).__name__} in place of {output.contract.__name__}"
                raise self._failure(cause, now, "Correct the component's step method.")
        return messages

    def _mended(self, message: object, now: Period, failed: dict[int, str]) -> object:
        """Count the members for which a message is not valid as failed, unless all of them are."""
        if not isinstance(message, Contract) or not 1 < message.members == self._members:
            return message
        try:
            message.validate()
        except ContractError:
            if 0 < len(faults := faults_by_member(message)) < self._members:
                for member, fault in faults.items():
                    cause = f"{self.node} gave a bad {type(message).__name__} {self._when(now)}"
                    failed.setdefault(self._block[member], f"{cause}: {fault}.")
                return with_stand_ins(message, faults)
        return message

    def _when(self, now: Period | None) -> str:
        return f'in phase "{self.phase.name}"' + (f" at {now}" if now else "")

    def _failure(self, cause: str, now: Period | None, remedy: str, detail: str = "") -> RunError:
        text = f"{self.node} {cause} {self._when(now)}{detail}."
        return _told(RunError(text, remedy, place=self.node.place))

    def _blame(self, error: Exception, now: Period | None) -> Exception:
        if _is_told(error):
            return error
        error = out_of_memory(error) if isinstance(error, MemoryError) else error
        if isinstance(error, InputError):
            where = "".join(f"{part}: " for part in (error.parameter, error.place) if part)
            text = f"{self.node} {self._when(now)}: {where}{error.cause}"
            return _told(InputError(text, error.remedy, place=self.node.place_of(error.parameter)))
        if isinstance(error, CouplerError):
            return self._failure("failed", now, error.remedy, f": {error.cause.rstrip('.')}")
        if isinstance(error, ContractError):
            sources = ", ".join(self._inputs) or "none"
            remedy = (
                f'Use "coupler check" to see whether its inputs ({sources}) have the right sources.'
            )
            return self._failure("failed", now, remedy, f": {error}")
        remedy = "Set COUPLER_TRACEBACK=1 to see where."
        return self._failure("failed", now, remedy, f": {type(error).__name__}: {error}")


def _joined(by_member: Sequence[Messages]) -> Messages:
    ports = zip(*by_member, strict=True)
    return tuple(joined(one, [1] * len(by_member)) if any(one) else None for one in ports)


def _told(error: E) -> E:
    vars(error)["has_component"] = True
    return error


def _is_told(error: Exception) -> bool:
    return hasattr(error, "has_component")
