"""The coordinator: files, search, cluster, store, report, service and commands. Internal."""
