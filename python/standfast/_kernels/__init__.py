"""The numerical kernels behind `standfast.numerics`, one module each."""
