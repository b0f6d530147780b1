"""Stored pickles name `Table` here."""

from standfast._table import Table

__all__ = ["Table"]
