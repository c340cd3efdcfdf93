"""A model as tables: the sheets of a workbook, or a folder of CSV files."""

from explorer.tables.folder import read_folder, write_folder
from explorer.tables.workbook import read_workbook, write_workbook

__all__ = ["read_folder", "read_workbook", "write_folder", "write_workbook"]
