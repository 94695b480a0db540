"""Changes to a config, as a study states them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from coupler_interfaces import Contract


class Changes(Mapping[str, object]):
    """Changes to a config, for the methods of `Experiment`.

    Each method returns new changes, so calls can be chained: `Changes().seed(2).members("forecast",
    50)`. The operator `|` joins two. Later changes win.

    Parameters
    ----------
    keys
        Changes to start from, by dotted key, such as those that the user gave to the study.
    """

    def __init__(self, keys: Mapping[str, object] | None = None) -> None:
        self._keys = dict(keys or {})

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, key: str) -> object:
        return self._keys[key]

    def __or__(self, other: Mapping[str, object]) -> Changes:
        return Changes({**self, **other})

    def __repr__(self) -> str:
        return f"Changes({self._keys})"

    def seed(self, seed: int) -> Changes:
        """Use other random numbers.

        Parameters
        ----------
        seed
            The seed of every random stream.
        """
        return self | {"seed": seed}

    def known_until(self, year: int) -> Changes:
        """Hide later years from every component that reads an earlier phase.

        Parameters
        ----------
        year
            The last year that may be read.
        """
        return self | {"known_until": year}

    def keep_every_member(self) -> Changes:
        """Stop if a member fails. A study needs this if each member is a case of its own."""
        return self | {"failed_members": "stop"}

    def years(self, phase: str, years: range) -> Changes:
        """Give a phase other years.

        Parameters
        ----------
        phase
            The name of the phase.
        years
            Its years.
        """
        return self | {f"phases.{phase}.years": f"{years[0]}-{years[-1]}"}

    def members(self, phase: str, members: int) -> Changes:
        """Give a phase another number of members.

        Parameters
        ----------
        phase
            The name of the phase.
        members
            The size of its ensemble.
        """
        return self | {f"phases.{phase}.members": members}

    def run(self, phase: str, components: Iterable[str]) -> Changes:
        """Choose the components that run in a phase.

        Parameters
        ----------
        phase
            The name of the phase.
        components
            The names of all that run in it.
        """
        return self | {f"phases.{phase}.run": list(components)}

    def without_phases(self, phases: Iterable[str]) -> Changes:
        """Remove phases.

        Parameters
        ----------
        phases
            Their names.
        """
        return self | {f"phases.{phase}": None for phase in phases}

    def set(
        self, component: str, settings: Mapping[str, object], *, phase: str | None = None
    ) -> Changes:
        """Change settings of a component.

        Parameters
        ----------
        component
            Its name in the config.
        settings
            The new values by the name of the setting.
        phase
            The one phase in which they hold. By default they hold in all.
        """
        return self | {f"{_key(component, phase)}.{name}": one for name, one in settings.items()}

    def record(self, phase: str, component: str, *contracts: type[Contract]) -> Changes:
        """Choose which outputs of a component are recorded.

        Parameters
        ----------
        phase
            The name of the phase.
        component
            The name of the component.
        *contracts
            The contracts to record. With none, nothing of it is recorded.
        """
        names = [contract.__name__ for contract in contracts]
        return self.set(component, {"record": names or False}, phase=phase)

    def fix(self, component: str, message: Contract, *, phase: str | None = None) -> Changes:
        """Replace a component with one that gives the same message every year.

        Parameters
        ----------
        component
            Its name in the config.
        message
            What is given in its place, such as `Fishing(f=0.3)`.
        phase
            The one phase in which it is replaced. By default it is replaced in all.
        """
        values = {name: array.tolist() for name, array in message.arrays().items()}
        entry = {"use": "configs:constant", "gives": type(message).__name__, "values": values}
        return self | {_key(component, phase): entry}


def _key(component: str, phase: str | None) -> str:
    # Spelt in full, the key is new to a phase, and so comes after those that the phase has.
    return f"phases.{phase}.set." * (phase is not None) + f"components.{component}"
