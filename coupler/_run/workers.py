"""Spreads years, blocks of members, variants and trials over Dask workers."""

from __future__ import annotations

import contextlib
import importlib.util
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from coupler._config.document import registry_for
from coupler._config.tree import Block
from coupler._engine.exchange import Exchange
from coupler._engine.phase import PhaseRun
from coupler._engine.plan import Finished, FixedMemo, Plan
from coupler._engine.slicing import Part, has_independent_years, joined, parts_of
from coupler._engine.wiring import Wiring
from coupler._errors import InputError, RunError
from coupler._machine import cores
from coupler._names import Port
from coupler._progress import bar
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract, ContractError

if TYPE_CHECKING:
    from distributed import Future


@attrs.frozen
class _Job:
    """Phases for one worker. It wires the config itself, and proves that it got the same."""

    tree: Block
    plugins: Mapping[str, object]
    stamps: dict[str, str]  # of the phases to run, by name
    before: dict[str, Outcome]
    exchange: Path | None
    part: Part | None = None


_one_job_at_a_time = threading.Lock()  # the NetCDF library is not safe for threads
_fixed: FixedMemo = {}
_MOST_FIXED_KEPT = 16


def _work(job: _Job) -> list[Outcome]:
    with _one_job_at_a_time, tempfile.TemporaryDirectory() as scratch:
        while len(_fixed) > _MOST_FIXED_KEPT:
            del _fixed[next(iter(_fixed))]
        plan = Plan(job.tree, registry_for(job.tree, job.plugins))
        before = dict(job.before)
        for wiring in [w for w in plan.wirings if w.phase.name in job.stamps]:
            if plan.keys.stamp(wiring) != job.stamps[wiring.phase.name]:
                raise RunError(
                    "a worker has other code or input files than this process.",
                    "Install the same packages there, and give it the same paths and COUPLER_DATA.",
                )
            files = Exchange(plan, wiring, job.exchange or Path(scratch), frozenset())
            members = job.part.members if job.part else None
            if members and len(members) < wiring.phase.members:
                files = attrs.evolve(files, root=files.root / f"members-from-{members.start}")
            work = PhaseRun(plan, wiring, before, _fixed, files=files, members=members)
            if job.part is None:
                work.check()
            outcome = work.run(job.part.years if job.part else None)
            records = {port: dict(messages) for port, messages in outcome.records.items()}
            before[wiring.phase.name] = attrs.evolve(outcome, records=records)
        return [before[name] for name in job.stamps]


def _needed(wirings: Sequence[Wiring], before: Mapping[str, Finished]) -> dict[str, Outcome]:
    """Just those records and states of finished phases that these phases read."""
    records: dict[str, dict[Port, Future]] = {name: {} for name in before}
    states: dict[str, dict[Port, Contract]] = {name: {} for name in before}
    for wiring in wirings:
        for wire in [wire for wire in wiring.all_wires if wire.earlier or wire.lag]:
            for period, earlier in wiring.past(wire.source).items():
                name, reaches = earlier.phase.name, period.year + wire.lag >= wiring.phase.years[0]
                is_read = name in before and (reaches or wire.input.mode == "history")
                if is_read and (message := before[name].recorded(wire.source).get(period)):
                    records[name].setdefault(wire.source, {})[period] = message
        for port, earlier in wiring.carried.items():
            name = earlier.phase.name
            if name in before and (state := before[name].last_state(port, wiring.contracts[port])):
                states[name][port] = state
    return {name: Outcome({}, records[name], states[name]) for name in before}


class Workers:
    def __init__(self, client: Any, plugins: Mapping[str, object]) -> None:
        self.client, self.plugins = client, plugins

    @property
    def count(self) -> int:
        return max(len(self.client.nthreads()), 1)

    def _job(
        self,
        plan: Plan,
        wirings: Sequence[Wiring],
        before: Mapping[str, Finished],
        root: Path | None,
    ) -> _Job:
        stamps = {wiring.phase.name: plan.keys.stamp(wiring) for wiring in wirings}
        return _Job(plan.tree, self.plugins, stamps, _needed(wirings, before), root)

    def _submit(self, job: _Job) -> Future:
        import cloudpickle

        # As bytes, since classes from plugin files exist on a worker only once it has loaded them.
        whole = cloudpickle.dumps((job.tree, job.plugins)), cloudpickle.dumps(job)
        return self.client.submit(_unpack_and_work, *whole, pure=False)

    def send(self, plan: Plan, wirings: Sequence[Wiring], before: Mapping[str, Finished]) -> Future:
        """Start whole phases on one worker."""
        return self._submit(self._job(plan, wirings, before, None))

    def receive(self, future: Future) -> list[Outcome]:
        import pickle

        from distributed import KilledWorker

        try:
            outcomes: list[Outcome] = pickle.loads(future.result())
        except KilledWorker as error:
            cause = "the same piece of work killed several workers."
            raise RunError(cause, "Give the workers more memory, and use --resume.") from error
        future.release()
        return outcomes

    def start(self, work: PhaseRun, before: Mapping[str, Finished], root: Path) -> Spread | None:
        """Start a phase in parts, unless it goes on from a checkpoint of its state."""
        years = work.years_left()
        if len(years) < len(work.wiring.phase.years) and not has_independent_years(work.wiring):
            return None
        job = self._job(work.plan, [work.wiring], before, root)
        parts = parts_of(work.wiring, years, self.count)
        return Spread(self, work, parts, [self._submit(attrs.evolve(job, part=p)) for p in parts])


def _unpack_and_work(config: bytes, job: bytes) -> bytes:
    import pickle

    import cloudpickle

    registry_for(*pickle.loads(config))
    return bytes(cloudpickle.dumps(_work(pickle.loads(job))))


@attrs.frozen
class Spread:
    """A phase whose parts are with the workers."""

    workers: Workers
    work: PhaseRun
    parts: list[Part]
    futures: list[Future]

    def finish(self) -> Outcome:
        work, blocks = self.work, []
        try:
            with bar(work.wiring.phase.name, len(self.parts)) as advance:
                for part, future in zip(self.parts, self.futures, strict=True):
                    (outcome,) = self.workers.receive(future)
                    spent = {k: v["seconds"] for k, v in outcome.about["components"].items()}
                    work.absorb(outcome.notes, spent)
                    work.stepper.failed.update(outcome.failed | work.stepper.failed)
                    blocks.append(outcome)
                    if has_independent_years(work.wiring):
                        self._record([blocks.pop()])
                        work.checkpoint_if_due(part.years[-1])
                    advance()
        finally:
            self.workers.client.cancel(self.futures)
        self._record(blocks)
        states = {
            port: self._join(port, [block.states.get(port) for block in blocks])
            for port in (blocks[0].states if blocks else ())
        }
        return work.outcome(states)

    def _record(self, blocks: list[Outcome]) -> None:
        given = {(port, period) for b in blocks for port in b.records for period in b.records[port]}
        for port, period in sorted(given, key=lambda one: (one[0], one[1].index if one[1] else 0)):
            # A fixed message already has every member.
            messages = [
                block.recorded(port).get(period) for block in blocks[: None if period else 1]
            ]
            self.work.journal.record(port, period, self._join(port, messages))

    def _join(self, port: Port, messages: list[Contract | None]) -> Contract:
        if len(messages) == 1 and messages[0]:
            return messages[0]
        try:
            return joined(messages, [len(part.members) for part in self.parts])
        except ContractError as error:
            cause = f'"{port}" declares that its members are independent, but {error}.'
            raise RunError(cause, "Run without workers, and tell the plugin's author.") from None


@contextlib.contextmanager
def connected(
    count: int | None, scheduler: str | None, plugins: Mapping[str, object]
) -> Iterator[Workers | None]:
    if count is None and scheduler is None:
        yield None
        return
    if count is not None and (scheduler is not None or count < 1):
        raise InputError(
            "give either a number of workers, or a scheduler.",
            "Leave out either --workers or --scheduler.",
        )
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            "workers need Dask.", 'In the folder of coupler\'s source, run: pip install ".[dask]"'
        )
    with contextlib.ExitStack() as stack:
        yield Workers(_client(stack, count, scheduler), plugins)


def _client(stack: contextlib.ExitStack, count: int | None, scheduler: str | None) -> Any:
    import logging
    import warnings

    from distributed import Client, LocalCluster

    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", "Sending large graph")
    if count is None:
        try:
            return stack.enter_context(Client(scheduler, timeout=20, set_as_default=False))
        except (OSError, ValueError) as error:
            cause = f"no Dask scheduler answers at {scheduler} ({error})."
            raise InputError(cause, "Check the address, such as tcp://localhost:8786.") from None
    cluster = LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        env={"NUMBA_NUM_THREADS": str(max(cores() // count, 1))},
    )
    return stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
