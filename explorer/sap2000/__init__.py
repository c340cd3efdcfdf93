"""SAP2000 text exports (.s2k, .$2k), read into native documents and written from them."""

from explorer.sap2000.reader import read_s2k
from explorer.sap2000.writer import write_s2k

__all__ = ["read_s2k", "write_s2k"]
