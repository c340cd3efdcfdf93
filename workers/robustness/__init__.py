"""Redundancy, and what happens when a member is lost."""
