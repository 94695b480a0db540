"""Finds the one output that feeds each input of a phase.

A config seldom names a source, so the rules are these.

1. An input takes the one output in its phase that has its contract. Several are an error, because
   a guess could silently give a wrong number.
2. A component that takes and gives the same contract is a splice. It is put into that link, and
   everything else reads the end of the chain. So adding `rescale` to a phase needs no other change.
3. A component's own state comes back to it through that chain, before any other candidate.
4. If nothing in the phase fits, a required input replays an earlier phase of the same years.
"""

from __future__ import annotations

from collections.abc import Mapping

from coupler._component.signature import Input, Output, Signature, signature_of
from coupler._config.setup import Node, PhaseSetup
from coupler._engine.varying import VARIED
from coupler._errors import InputError, suggest
from coupler._names import Port
from coupler._plugins.registry import Registry
from coupler_interfaces import Contract, EnsembleState, Memory, Observable, StockSummary


def spliced(node: Node) -> dict[str, Input]:
    """For each output that passes a contract on, such as an assimilated state: its input."""
    found: dict[str, Input] = {}
    for output in node.signature.outputs:
        for taken in node.signature.inputs.values():
            passes = taken.contract is output.contract and not output.next
            if passes and taken.mode == "one" and not taken.link.lag:
                found.setdefault(output.name, taken)
    return found


class Sources:
    """The sources of one phase.

    `recorded` holds the contracts that earlier phases recorded. Of these ports, `replayable` cover
    this phase's years, and `drawn` only sample another record, as a climate sampler does.
    """

    def __init__(
        self,
        setup: PhaseSetup,
        recorded: Mapping[Port, type[Contract]],
        replayable: frozenset[Port],
        drawn: frozenset[Port],
        registry: Registry,
    ) -> None:
        self.setup, self.recorded, self.replayable = setup, recorded, replayable
        self.drawn, self.registry = drawn, registry
        self.outputs: dict[Port, Output] = {
            Port(name, output.name): output
            for name, node in setup.nodes.items()
            for output in node.signature.outputs
        }
        self._splices = {
            Port(name, output): taken
            for name, node in setup.nodes.items()
            for output, taken in spliced(node).items()
        }
        self._upstream: dict[Port, Port | None] = {}
        self._splice()

    def _splice(self) -> None:
        """Splices with a stated source go first, then the most specific contracts."""

        def turn(port: Port) -> tuple[bool, int]:
            taken = self._splices[port]
            stated = self.setup.nodes[port.component].input_settings(taken.name).source
            return stated is None, -len(taken.contract.__mro__)

        for port in sorted(self._splices, key=turn):
            self._upstream[port] = self._find(self.setup.nodes[port.component], self._splices[port])

    def contract(self, port: Port) -> type[Contract]:
        """What travels on a port. A splice for a family of contracts gives the one it is given."""
        root = self._chain(port)[-1]
        return self.outputs[root].contract if root in self.outputs else self.recorded[root]

    def _chain(self, port: Port) -> list[Port]:
        chain = [port]
        while (above := self._upstream.get(chain[-1])) and above not in chain:
            chain.append(above)
        return chain

    def source(self, node: Node, taken: Input) -> Port | None:
        for port, passed in self._splices.items():
            if port.component == node.name and passed is taken:
                return self._upstream[port]
        return self._find(node, taken)

    def _find(self, node: Node, taken: Input) -> Port | None:
        stated = node.input_settings(taken.name).source
        if stated == "none" and taken.optional:
            return None
        if stated is not None:
            return self._stated(node, taken, stated)
        unwanted = node.unwanted(taken.name)
        refused = {p.component for p, o in self.outputs.items() if issubclass(o.contract, unwanted)}
        fitting = self._fitting(node, taken)
        fitting = self._one_each(
            [p for p in fitting if self._chain(p)[-1].component not in refused]
        )
        if taken.name == VARIED and len(fitting) > 1:
            fitting = [port for port in fitting if self._varies(port, node)] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"{node} needs {taken.contract.__name__}, and several components in phase "
                f'"{self.setup.phase.name}" give it: {", ".join(map(str, fitting))}.',
                f'Name one: add "inputs: {{{taken.name}: {fitting[0].component}}}" to it.',
                place=node.place,
            )
        if not fitting and not taken.optional:
            raise self._nothing_gives(node, taken)
        return fitting[0] if fitting else None

    def _varies(self, port: Port, node: Node) -> bool:
        producer = self.setup.nodes.get(self._chain(port)[-1].component)
        keys = producer.abilities.varies if producer else ()
        return any(key.partition(".")[0] == node.name for key in keys)

    def _one_each(self, ports: list[Port]) -> list[Port]:
        """Choose between a message and its digest, where one component gives both.

        The digest is smaller and is recorded, but only the message shows what a splice has changed.
        """
        digests = {port.component: port for port in ports if self.contract(port).is_digest}
        dropped = [
            port if root == port else digests[root.component]
            for port in ports
            if (root := self._chain(port)[-1]).component in digests and port not in digests.values()
        ]
        return [port for port in ports if port not in dropped]

    def _fitting(self, node: Node, taken: Input) -> list[Port]:
        earlier = [
            port
            for port, contract in self.recorded.items()
            if issubclass(contract, taken.contract) and port.component != node.name
        ]
        if taken.mode == "history":
            return [port for port in earlier if port not in self.drawn]
        ends = [
            port
            for port in self.outputs
            if issubclass(self.contract(port), taken.contract)
            and port not in self._upstream.values()
            and (node.period or not self.setup.nodes[port.component].period)
        ]
        roots = {port: self._chain(port)[-1] for port in ends}
        own = [
            p for p, root in roots.items() if root.component == node.name and self._is_next(root)
        ]
        if own:
            return own
        if issubclass(taken.contract, Memory):
            return []
        if any(
            port.component == node.name and port not in self._upstream for port in self._splices
        ):
            ends = [p for p in ends if node.name not in [q.component for q in self._chain(p)]]
        elif taken.link.lag and any(self._splices.get(p) for p in ends if p.component == node.name):
            # A splice that also looks back reads the past of its own source.
            ends = [self._upstream.get(p) or p if p.component == node.name else p for p in ends]
        others = [port for port in ends if port.component != node.name]
        if others or taken.optional:
            return others
        return [port for port in earlier if port in self.replayable]

    def _is_next(self, port: Port) -> bool:
        return port in self.outputs and self.outputs[port].next

    def _stated(self, node: Node, taken: Input, stated: str) -> Port:
        name, _, port_name = stated.partition(".")
        running = name in self.setup.nodes and taken.mode != "history"
        offered = {p: self.contract(p) for p in self.outputs} if running else self.recorded
        ports = [port for port in offered if port.component == name]
        named = [port for port in ports if port_name in ("", port.name)]
        # A splice that is not yet wired still shows the family of contracts that it declares.
        fitting = [
            port
            for port in named
            if issubclass(offered[port], taken.contract)
            or (
                (port in self._splices and port not in self._upstream and running)
                and issubclass(taken.contract, offered[port])
            )
        ]
        if len(fitting := self._one_each(fitting)) == 1:
            return fitting[0]
        start = f'{node} takes its input "{taken.name}" from "{stated}"'
        if name not in (*self.setup.nodes, *self.setup.idle):
            cause = f"{start}, which is not among the components."
            remedy = suggest(name, [*self.setup.nodes, *self.setup.idle])
        elif not ports and not running:
            cause = f'{start}, which no phase before "{self.setup.phase.name}" recorded.'
            remedy = "Run it in this phase, or run and record it in an earlier one."
        else:
            amount = "several outputs of the kind" if fitting else "no"
            cause = f"{start}, which gives {amount} {taken.contract.__name__}."
            listed = ", ".join(f"{port} ({offered[port].__name__})" for port in ports)
            remedy = f"Its outputs are: {listed or 'none'}."
        raise InputError(cause, remedy, place=node.place_of("inputs"))

    def _nothing_gives(self, node: Node, taken: Input) -> InputError:
        def gives(signature: Signature | None) -> bool:
            """A splice only passes a contract on, so it is no source of it."""
            return signature is not None and any(
                issubclass(output.contract, taken.contract)
                and (output.next or _makes(signature, output))
                for output in signature.outputs
            )

        phase, wanted = self.setup.phase.name, taken.contract.__name__
        idle = [f"{n} ({use})" for n, (use, s) in self.setup.idle.items() if gives(s)]
        cause = f'{node} needs {wanted}, and nothing in phase "{phase}" gives it.'
        where = "the phase"
        if taken.mode == "history":
            cause = f'{node} needs {wanted} from before phase "{phase}", and none was recorded.'
            where = "an earlier phase"
        remedy = f"Add one of these to {where}: {', '.join(idle)}."
        if not idle:
            installed = self.registry.components.items()
            kinds = [use for use, cls in installed if gives(_signature(cls))]
            remedy = f"Add a component that gives it: {', '.join(kinds) or 'none is installed'}."
        models = [p.component for p, o in self.outputs.items() if o.contract is StockSummary]
        if models and not idle and issubclass(taken.contract, EnsembleState | Observable):
            model = self.setup.nodes[models[0]]
            cause = f"{node} does not work with {model}, which does not give its state as {wanted}."
            remedy = f"Use a stock model that does: {', '.join(kinds) or 'none is installed'}."
            if taken.contract is Observable:
                remedy += (
                    f' To read its summary instead, see "coupler describe {node.settings.use}".'
                )
        return InputError(cause, remedy, place=node.place)


def _makes(signature: Signature, output: Output) -> bool:
    """Whether a component can give a contract without getting it in the same step."""
    same = [one for one in signature.inputs.values() if one.contract is output.contract]
    return all(one.optional or one.mode != "one" or one.link.lag for one in same)


def _signature(cls: type) -> Signature | None:
    try:
        return signature_of(cls)
    except InputError:
        return None
