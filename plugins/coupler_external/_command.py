"""Runs an external program each step, over contract files."""

import os
import shutil
import subprocess
import tempfile
from keyword import iskeyword
from pathlib import Path
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from coupler import InputError, Next, Phase, Random, RunError, parameter
from coupler_external import _csv
from coupler_external._names import PERIODS, PeriodName, contract_called
from coupler_interfaces import Array, Contract, ContractError, Memory, Period, contract, variable

_OWN_NAMES = ("now", "phase", "random", "memory", "self", "return")


@contract
class ProgramMemory(Memory):
    """The file that an external program left for its next step."""

    content: Array = variable("byte", "Bytes of the file", range=(0, 255), dtype=int)


@attrs.frozen
class Command:
    """Run a program in R or any other language in each step, with files as its inputs and outputs.

    The program starts in a new folder that holds one file for each input. It must write one file
    for each output. It can read the environment variables COUPLER_YEAR, COUPLER_DATE,
    COUPLER_MEMBERS and COUPLER_SEED. No shell is used.
    """

    program: str = parameter(help="The program, by its name on the PATH or its full path")
    script: Path | None = parameter(
        None, "A script, which is passed to the program as its first argument"
    )
    arguments: tuple[str, ...] = parameter((), "Further arguments, passed as they are")
    period: PeriodName = parameter("year", "How often the program runs")
    takes: dict[str, str] = parameter(
        attrs.Factory(dict), "The kind of data in each input file, as in {estimate: Observation}"
    )
    gives: dict[str, str] = parameter(
        help="The kind of data in each output file, as in {advice: Advice}"
    )
    format: Literal["netcdf", "csv"] = parameter("netcdf", "Whether files are .nc or .csv")
    remembers: bool = parameter(
        False, 'Whether a file named "memory" that the program writes is kept for its next step'
    )
    timeout: float = parameter(600.0, "Longest time for one step", units="s", above=0)

    cacheable = False  # the program may read anything

    def __attrs_post_init__(self) -> None:
        for key, ports in (("takes", self.takes), ("gives", self.gives)):
            for name, kind in ports.items():
                contract_called(kind, key)
                taken = name in _OWN_NAMES or (key == "gives" and name in self.takes)
                if taken or not name.isidentifier() or name.startswith("_") or iskeyword(name):
                    remedy = "Give each file a name of its own, in letters, digits and _."
                    raise InputError(
                        f'"{name}" cannot be the name of a file here.', remedy, parameter=key
                    )

    def ports(self) -> dict[str, object]:
        inputs: dict[str, object] = {k: contract_called(v, "takes") for k, v in self.takes.items()}
        outputs: dict[str, object] = {k: contract_called(v, "gives") for k, v in self.gives.items()}
        if self.remembers:
            inputs["memory"], outputs["memory"] = ProgramMemory, Next[ProgramMemory]
        named_tuple: Any = NamedTuple
        return {
            "now": PERIODS[self.period],
            **inputs,
            "return": named_tuple("Outputs", outputs.items()),
        }

    def check(self) -> None:
        if shutil.which(self.program) is None:
            remedy = "Install it, or give its full path. Arguments go under script and arguments."
            raise InputError(
                f'the program "{self.program}" is not found.', remedy, parameter="program"
            )

    def start(self) -> ProgramMemory:
        return ProgramMemory(content=np.empty(0, int))

    def step(self, now: Period, phase: Phase, random: Random, **inputs: Any) -> Any:
        with tempfile.TemporaryDirectory() as name:
            folder, memory = Path(name), Path(name, "memory")
            for port in self.takes:
                self._write(inputs[port], folder / port)
            if self.remembers and inputs["memory"].content.size:
                memory.write_bytes(inputs["memory"].content.astype(np.uint8).tobytes())
            seed = random.generator("program").integers(2**31)
            self._run(folder, YEAR=now.year, DATE=now.first, MEMBERS=phase.members, SEED=seed)
            outputs = [self._read(kind, folder / port) for port, kind in self.gives.items()]
            if self.remembers:
                content = memory.read_bytes() if memory.exists() else b""
                outputs.append(ProgramMemory(content=np.frombuffer(content, np.uint8)))
        return tuple(outputs)

    def _run(self, folder: Path, **variables: object) -> None:
        program = os.path.abspath(shutil.which(self.program) or self.program)
        command = [program, *([str(self.script)] if self.script else []), *self.arguments]
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                env=os.environ | {f"COUPLER_{name}": str(v) for name, v in variables.items()},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=self.timeout,
            )
        except subprocess.TimeoutExpired:
            cause = f"{self.program} did not end within {self.timeout:g} s"
            raise RunError(cause, 'Raise "timeout" if it needs longer.') from None
        except OSError as error:
            cause = f"{self.program} cannot be started ({error.strerror})"
            raise RunError(
                cause, 'For a script, name its interpreter in "program" and the file in "script".'
            ) from None
        if done.returncode:
            said = done.stdout.decode(errors="replace").strip().splitlines()[-15:]
            cause = f"{self.program} ended with status {done.returncode}"
            raise RunError(
                cause, "\n    ".join(["It said:", *said]) if said else "It said nothing."
            )

    def _write(self, message: Contract, stem: Path) -> None:
        if self.format == "csv":
            _csv.write(message, stem.with_suffix(".csv"))
        else:
            message.to_netcdf(stem.with_suffix(".nc"))

    def _read(self, name: str, stem: Path) -> Contract:
        kind = contract_called(name, "gives")
        path = stem.with_suffix(".csv" if self.format == "csv" else ".nc")
        if not path.exists():
            cause = f"{self.program} did not write {path.name}"
            raise RunError(cause, "The program must write this file in its working directory.")
        try:
            return _csv.read(kind, path) if self.format == "csv" else kind.from_netcdf(path)
        except (OSError, ContractError) as error:
            remedy = f'See "coupler describe {name}" for what it must hold.'
            raise RunError(
                f"{path.name} from {self.program} is not {name}: {error}", remedy
            ) from None
