"""All that a compute node runs. Internal; knows nothing of files, Optuna or the commands."""
