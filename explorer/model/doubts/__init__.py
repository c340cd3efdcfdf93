"""Warnings about a model: what is allowed, but is unlikely to be what its author meant."""
