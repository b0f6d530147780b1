"""Pictures. Matplotlib is imported only when one is drawn."""

from standfast._plots.curves import plot_curve

__all__ = ["plot_curve"]
