"""A native model as an export of its own."""
