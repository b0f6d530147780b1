"""A measure with its arguments, to be asked of many models."""

import inspect
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from standfast._mistakes import check_keys, located
from standfast._models.base import Model, check_model
from standfast._results import Curve, Estimate, collect_warnings

MeasureLike: TypeAlias = str | Callable[..., Estimate]

_LONG_RUN = ("steady_", "failure_frequency", "mean_up_time", "mean_down_time", "downtime_per_year")
_LONG_RUN_WITHOUT_T = ("cost_rate", "production_availability", "production_loss")
_TIME_LIKE = ("t", "t1", "t2", "duration", "lag", "limit", "level")


def measures_of(model: Model) -> dict[str, Mapping[str, inspect.Parameter]]:
    """The methods of a model that return an estimate, with their parameters."""
    methods = {name: inspect.signature(method) for name, method in inspect.getmembers(model, inspect.ismethod)}
    return {
        name: signature.parameters
        for name, signature in methods.items()
        if not name.startswith("_") and signature.return_annotation in ("Estimate", "Curve", Estimate, Curve)
    }


class Measure(NamedTuple):
    what: MeasureLike
    arguments: Mapping[str, Any]

    @property
    def name(self) -> str:
        name: str = self.what if isinstance(self.what, str) else getattr(self.what, "__name__", "value")
        return name if name.isidentifier() else "value"

    @property
    def label(self) -> str:
        """The name, with the arguments that distinguish it from other uses of the same measure."""
        shown = [
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in self.arguments.items()
            if name not in ("method", "rtol") and isinstance(value, str | numbers.Real)
        ]
        return f"{self.name}({', '.join(shown)})" if shown else self.name

    @property
    def is_long_run(self) -> bool:
        """As far as its name tells."""
        return self.name.startswith(_LONG_RUN) or (self.name in _LONG_RUN_WITHOUT_T and self.arguments.get("t") is None)

    def having(self, **arguments: Any) -> "Measure":
        return Measure(self.what, {**self.arguments, **arguments})

    def of(self, model: Model) -> tuple[Estimate, list[str]]:
        """The estimate and its accuracy warnings, which are held back so that they can travel from a worker."""
        function = getattr(type(model), self.what) if isinstance(self.what, str) else self.what
        with collect_warnings() as warnings:
            estimate = function(model, **self.arguments)
        if not isinstance(estimate, Estimate):
            raise TypeError(f"measure must return an Estimate, as model.mttf() does, got {estimate!r:.80}")
        return estimate, warnings

    def single(self, model: Model) -> tuple[Estimate, list[str]]:
        estimate, warnings = self.of(model)
        if np.ndim(estimate.value):
            raise ValueError(f"measure must be one number, but {self.name} has shape {np.shape(estimate.value)}")
        return estimate, warnings

    def columns(self, estimate: Estimate) -> dict[str, NDArray[Any]]:
        """One row per number: the times and the state that it belongs to, its value, its error and its method."""
        axes = {name: self.arguments[name] for name in _TIME_LIKE if self.arguments.get(name) is not None}
        if not axes and isinstance(estimate, Curve):
            axes = {"t": estimate.t}
        shape = np.shape(estimate.value)
        leading = np.broadcast_shapes(*map(np.shape, axes.values()))
        if shape[: len(leading)] != leading:  # a user's function has reduced them
            axes, leading = {}, ()
        padding = (..., *[None] * (len(shape) - len(leading)))
        columns: dict[str, Any] = {name: np.asarray(values, float)[padding] for name, values in axes.items()}
        if len(shape) > len(leading):
            columns["state"] = getattr(estimate, "_states", None) or np.arange(shape[-1])
        columns |= {"value": estimate.value, "error": estimate.error, "method": estimate.method}
        return {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}


def checked_measure(model: Model, measure: object, arguments: Mapping[str, Any]) -> Measure:
    check_model(model)
    if inspect.ismethod(measure) and isinstance(measure.__self__, Model):  # it would ignore the changed models
        measure = measure.__name__
    if callable(measure):
        return Measure(measure, arguments)
    if not isinstance(measure, str):
        raise TypeError(f"measure must be a name such as 'mttf' or a function of a model, got {measure!r:.80}")
    known = measures_of(model)
    check_keys([measure], known, noun="measure")
    required = [name for name, parameter in known[measure].items() if parameter.default is parameter.empty]
    with located(measure):
        check_keys(arguments, known[measure], required, "argument")
    return Measure(measure, arguments)
