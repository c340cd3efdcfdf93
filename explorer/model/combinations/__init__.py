"""Combinations that a design code's rules make from the kinds of the load cases."""

from explorer.model.combinations.rules import rule_entry, written_out

__all__ = ["rule_entry", "written_out"]
