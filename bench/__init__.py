"""Benchmarks of standfast beside its peers; `python -m bench --help` lists the parts."""
