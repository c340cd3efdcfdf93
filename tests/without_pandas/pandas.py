"""First on the path of the tests' processes, this makes them do without pandas, as a plain install must.

They also start sooner, since pyarrow and Dask import pandas wherever they find it.
"""

raise ModuleNotFoundError("No module named 'pandas'", name="pandas")
