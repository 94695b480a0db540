"""What a config in Python may hold beyond YAML: a class for `use`, and data for a file."""

from __future__ import annotations

import hashlib
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coupler._config.tree import Block
from coupler._errors import InputError
from coupler._plugins.hooks import hookimpl

INPUTS = "inputs"


class GivenClasses:
    """A plugin of the classes that a config names."""

    def __init__(self) -> None:
        self.classes: dict[str, type] = {}

    def name_of(self, cls: type) -> str:
        names = (cls.__name__, *(f"{cls.__name__}-{n}" for n in range(2, len(self.classes) + 2)))
        return next(name for name in names if self.classes.setdefault(name, cls) is cls)

    @hookimpl
    def coupler_components(self) -> dict[str, type]:
        return {name: cls for name, cls in self.classes.items() if not _is_study(cls)}

    @hookimpl
    def coupler_studies(self) -> dict[str, type]:
        return {name: cls for name, cls in self.classes.items() if _is_study(cls)}


def _is_study(cls: type) -> bool:
    return hasattr(cls, "run") and not hasattr(cls, "step")


class PythonValues:
    """Gives classes a name, and writes data into `folder`, where the usual readers find it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.given = folder / INPUTS, GivenClasses()

    @property
    def plugins(self) -> dict[str, object]:
        return {"python": self.given} if self.given.classes else {}

    def plain(self, value: Any, key: str = "") -> Any:
        """`value` is that of the dotted `key`."""
        if isinstance(value, type) and key.rpartition(".")[2] == "use":
            return self.given.name_of(value)
        # A Dataset is a mapping too, so data comes first.
        if _is(value, "pandas", "DataFrame") or _is(value, "xarray", "Dataset", "DataArray"):
            return self._saved(value, key)
        if isinstance(value, Mapping) and not isinstance(value, Block):
            return {k: self.plain(item, f"{key}.{k}".lstrip(".")) for k, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.plain(item, key) for item in value]
        return value

    def _saved(self, data: Any, key: str) -> Path:
        """The name holds a hash, so other data never replaces what an earlier run has read."""
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "data.csv" if _is(data, "pandas", "DataFrame") else "data.nc")
            try:
                _write(data, path)
            except (TypeError, ValueError) as error:
                remedy = "Save the data to a file yourself, and give its path."
                cause = f"the data cannot be written to a file: {error}"
                raise InputError(cause, remedy, place=key) from None
            content = path.read_bytes()
        stem = "".join(letter if letter.isalnum() else "-" for letter in key.split(".")[-1])
        path = self.folder / f"{stem}-{hashlib.sha256(content).hexdigest()[:12]}{path.suffix}"
        if not path.exists() or path.stat().st_size != len(content):
            self.folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return path


def _is(value: object, library: str, *classes: str) -> bool:
    """Without importing the library, which a run may not need."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, one) for one in classes))


def _write(data: Any, path: Path) -> None:
    if path.suffix == ".nc":
        data.to_netcdf(path)
        return
    if data.columns.nlevels > 1:
        raise ValueError("its columns have several levels.")
    # An index without a name is dropped only if it is no more than the numbers of the rows.
    is_counting = data.index.dtype.kind == "i" and not data.index.isin(range(1800, 2200)).all()
    has_index = any(data.index.names) or not is_counting
    names = [name or ("year" if data.index.dtype.kind == "i" else "") for name in data.index.names]
    has_index = has_index and not set(names) <= set(data.columns)
    data.to_csv(path, index=has_index, index_label=names, lineterminator="\n", encoding="utf-8")
