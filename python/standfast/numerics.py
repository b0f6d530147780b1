"""The numerical kernels."""

# ruff: noqa: F403
from standfast._kernels.fredholm import *
from standfast._kernels.laplace import *
from standfast._kernels.renewal import *
