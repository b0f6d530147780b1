"""Numerical tools: Laplace inversion, Fredholm and renewal equations, and sums of independent random times."""

from standfast._kernels.fredholm import FredholmSolution, solve_fredholm
from standfast._kernels.laplace import invert_laplace
from standfast._kernels.renewal import IndependentSum, renewal_density, renewal_function, solve_renewal

__all__ = [
    "FredholmSolution",
    "IndependentSum",
    "invert_laplace",
    "renewal_density",
    "renewal_function",
    "solve_fredholm",
    "solve_renewal",
]
