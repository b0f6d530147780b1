"""The public names of the layer above the models: files, data, studies and pictures."""

from standfast._files.csv_log import read_durations
from standfast._files.fitting import fit_law
from standfast._files.model_file import load_model, save_model
from standfast._plots.history import plot_history
from standfast._studies.design import cheapest_design
from standfast._studies.sensitivity import sensitivity
from standfast._studies.sweep import sweep

__all__ = [
    "cheapest_design",
    "fit_law",
    "load_model",
    "plot_history",
    "read_durations",
    "save_model",
    "sensitivity",
    "sweep",
]
