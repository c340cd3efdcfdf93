"""The job service: a queue and a timetable in front of `run_study`.

The server process only answers requests and keeps the queue. Whatever a request can make costly happens
in a `Child` process: checking and reading results (`clerk`), a job's run (`runner`) and the local Dask
cluster (`cluster`). So none of it competes for the server's interpreter or can take the server down.

Import from the modules. Children import this package before they can notice that the server has gone.
"""
