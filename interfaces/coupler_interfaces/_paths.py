"""Opens NetCDF files wherever they are.

On Windows the NetCDF library fails on a path with letters outside ASCII (as the tracker of
netcdf4-python reports up to version 1.7.4), and many home folders have them.
"""

from __future__ import annotations

import contextlib
import mmap
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

#: In memory, the library refuses to read a classic header in blocks that pass the file's end.
_SMALL_BYTES, _PADDING_BYTES = 2**24, 2**16


def _is_ascii(path: Path) -> bool:
    return str(path.absolute()).isascii()


def open_netcdf(path: Path) -> netCDF4.Dataset:
    """Open a NetCDF file for reading, whatever letters its path has.

    Parameters
    ----------
    path
        The file.
    """
    import netCDF4

    try:
        return netCDF4.Dataset(path)
    except (OSError, UnicodeError):
        if _is_ascii(Path(path)):
            raise
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size < _SMALL_BYTES:
            return netCDF4.Dataset("in-memory", memory=file.read() + bytes(_PADDING_BYTES))
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return netCDF4.Dataset("in-memory", memory=mapped)


def open_xarray(path: Path, **options: Any) -> xr.Dataset:
    """Open a NetCDF file as an xarray dataset, whatever letters its path has.

    Parameters
    ----------
    path
        The file.
    **options
        Those of `xarray.open_dataset`.
    """
    import xarray as xr

    file = open_netcdf(path)
    try:
        store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
        return xr.open_dataset(store, **options)
    except BaseException:
        if file.isopen():
            file.close()
        raise


@contextlib.contextmanager
def creating_netcdf(path: Path) -> Iterator[Path]:
    """Give a name under which the NetCDF library can write. The file then moves to `path`.

    Nothing appears at `path` unless the block ends without an error.

    Parameters
    ----------
    path
        Where the file belongs. Its folder must exist.
    """
    beside = Path(path).with_name(f".{uuid.uuid4().hex}.part")
    try:
        if _is_ascii(beside) or _can_create(beside):
            yield beside
        else:
            with _ascii_folder(beside) as folder:
                yield Path(folder, "file.nc")
                shutil.move(Path(folder, "file.nc"), beside)
        os.replace(beside, path)
    finally:
        beside.unlink(missing_ok=True)


def _can_create(path: Path) -> bool:
    import netCDF4

    try:
        netCDF4.Dataset(path, "w").close()
        path.unlink()
    except (OSError, UnicodeError):
        return False
    return True


def _ascii_folder(wanted: Path) -> tempfile.TemporaryDirectory[str]:
    """On Windows the usual temporary folder is in the home folder, so others are tried too."""
    for parent in (tempfile.gettempdir(), *map(os.environ.get, ("PUBLIC", "PROGRAMDATA"))):
        if parent and parent.isascii():
            with contextlib.suppress(OSError):
                return tempfile.TemporaryDirectory(prefix="coupler-", dir=parent)
    raise OSError(
        f"the NetCDF library cannot write in {wanted.parent}. Set the environment variable TMPDIR "
        "to a folder whose path has only the letters A to Z"
    )
