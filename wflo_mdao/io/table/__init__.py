"""The one reader of tables, in text files and workbooks."""

from wflo_mdao.io.table.columns import Column
from wflo_mdao.io.table.search import Wanted
from wflo_mdao.io.table.table import Table, open_table

__all__ = ["Column", "Table", "Wanted", "open_table"]
