"""The result store: a folder with a study, its model and a Parquet data set of its designs."""

from explorer.store.reader import Store, StoreSource, open_store

__all__ = ["Store", "StoreSource", "open_store"]
