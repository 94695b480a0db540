"""Reads tables as people save them: CSV and other text, Excel workbooks, and R's files.

A component exposes the reader's settings as a parameter, and asks for columns by name::

    file: Path = parameter(help="Release points")
    table: TableOptions = parameter(TableOptions(), "How to read the file")

    points = read_table(self.file, self.table)
    lon = points.column("lon", "longitude").numbers(range=(-180, 360))
    depth = points.column("depth").numbers(unit="m", missing=True)

What a file leaves open is an `InputError` that names the row, the column and the deciding setting.
"""

from coupler.tables._archive import Archive, open_archive
from coupler.tables._column import Column
from coupler.tables._decoding import read_text
from coupler.tables._headers import conversion, fold
from coupler.tables._lowestoft import LowestoftBlock, LowestoftFile
from coupler.tables._options import TableOptions
from coupler.tables._r import RObject, read_r
from coupler.tables._reading import read_table
from coupler.tables._remembering import remembered
from coupler.tables._table import Table

__all__ = [
    "Archive",
    "Column",
    "LowestoftBlock",
    "LowestoftFile",
    "RObject",
    "Table",
    "TableOptions",
    "conversion",
    "fold",
    "open_archive",
    "read_r",
    "read_table",
    "read_text",
    "remembered",
]
