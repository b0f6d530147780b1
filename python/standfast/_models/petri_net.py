"""Stochastic Petri nets with any laws: the general model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import integer, real, reals, suggestion
from standfast._brief import printable
from standfast._frozen import Frozen, Named
from standfast._laws import Law, LawLike, as_law
from standfast._mistakes import warn_unused
from standfast._models.base import RepairableModel
from standfast._monte_carlo import Method
from standfast._question import Question
from standfast._results import Curve, Estimate

Arcs: TypeAlias = str | Iterable[str] | Mapping[str, int]

_DEFAULTS: dict[str, Any] = {"takes": {}, "gives": {}, "delay": None, "when": True, "servers": None}
_DEFAULTS |= {"speed": 1.0, "priority": 0, "weight": 1.0}


class Transition(Frozen):
    """A transition of a `PetriNet`, which removes tokens from some places and adds tokens to others when it fires.

    Parameters
    ----------
    takes, gives : str, list or dict, optional
        Its input and output arcs: a place, a list of places with one entry for each token, or a dict from places to
        numbers of tokens. Tokens stay in their places until it fires.
    delay : Law or SciPy distribution, optional
        The distribution of the time from enabling to firing, which a clock counts. Without it, the transition is
        immediate: it fires before any time passes.
    when : str, optional
        A guard: an expression that must also be true for the transition to be enabled.
    servers : int, optional
        The largest number of clocks that run at once. The transition runs one clock for each complete set of input
        tokens, without limit by default; with no input arcs it runs one.
    speed : float or str
        A number or an expression that multiplies the rate at which its clocks run. At 0 they pause and keep their age.
    priority : int
        Among enabled immediate transitions, those with the highest priority fire first. Clocks that expire at the same
        time fire in order of priority, and then in the order listed.
    weight : float or str
        A number or an expression. One of several immediate transitions of equal priority is chosen with a probability
        proportional to its weight.

    Warns
    -----
    UserWarning
        If `speed` or `servers` is given without a `delay`, or `weight` with one.
    """

    takes: Mapping[str, int]
    gives: Mapping[str, int]
    delay: Law | None
    when: str | bool
    servers: int | None
    speed: float | str
    priority: int
    weight: float | str
    _native: _core.Transition

    def __init__(
        self,
        *,
        takes: Arcs | None = None,
        gives: Arcs | None = None,
        delay: LawLike | None = None,
        when: str | bool = True,
        servers: int | None = None,
        speed: float | str = 1.0,
        priority: int = 0,
        weight: float | str = 1.0,
    ) -> None:
        parameters: dict[str, Any] = {
            "takes": _arcs("takes", takes),
            "gives": _arcs("gives", gives),
            "delay": None if delay is None else as_law("delay", delay),
            "when": when if isinstance(when, bool) else _text("when", when, 'an expression such as "failed >= 1"'),
            "servers": None if servers is None else integer("servers", servers, 1),
            "speed": _text("speed", speed) if isinstance(speed, str) else real("speed", speed),
            "priority": integer("priority", priority),
            "weight": _text("weight", weight) if isinstance(weight, str) else real("weight", weight),
        }
        natives = dict(parameters)
        natives |= {name: list(parameters[name].items()) for name in ("takes", "gives")}
        natives |= {"delay": getattr(parameters["delay"], "_native", None), "when": str(when)}
        self._freeze(parameters, **parameters, _native=_core.Transition(**natives))
        warn_unused({name: reason for name, reason in self._idle_parameters().items() if name in self._given()})

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in self._parameters.items() if value != _DEFAULTS[name]}

    def _idle_parameters(self) -> dict[str, str]:
        if self.delay is None:
            return dict.fromkeys(("speed", "servers"), "a transition without a delay fires at once, and has no clock")
        return {"weight": "it chooses among immediate transitions, and this one has a delay"}


class PetriNet(RepairableModel):
    """A stochastic Petri net whose delays may have any distribution, for systems that a block diagram cannot express.

    A timed transition runs one clock for each set of input tokens. When tokens are removed, it loses the clocks that no
    longer have tokens, even if the same firing puts those tokens back. It loses all its clocks if its guard `when` is
    false after a firing. The clocks to be lost are chosen at random, and new clocks start at age 0. Tokens therefore
    have no identity: a unit with two clocks, such as a life and a replacement age, needs places of its own.

    Expressions use a subset of Python: numbers, names of places (for their token counts), ``+ - * / **``, comparisons,
    ``and``, ``or``, ``not``, ``a if c else b``, ``min`` and ``max``. True counts as 1. Nothing is passed to `eval`.

    Parameters
    ----------
    places : dict
        The initial marking: the number of tokens in each place. The limits are 10,000 places and a million tokens in
        each.
    transitions : dict
        Maps names to at most 10,000 `Transition` objects.
    up : str
        An expression that is true while the system is up. Like the expressions of the measures, it is evaluated only in
        markings where time passes: after all immediate transitions and simultaneous clocks have fired.

    Examples
    --------
    Two pumps that share their load, with one crew:

    >>> from standfast import LogNormal, PetriNet, Transition, Weibull
    >>> wear, overhaul = Weibull(shape=2, scale=1000), LogNormal(median=20, sigma=0.8)
    >>> pumps = PetriNet(
    ...     places={"running": 2, "failed": 0},
    ...     transitions={
    ...         "fail": Transition(takes="running", gives="failed", delay=wear, speed="2.5 if running == 1 else 1"),
    ...         "repair": Transition(takes="failed", gives="running", delay=overhaul, servers=1),
    ...     },
    ...     up="running >= 1",
    ... )
    >>> f"{pumps.mttf():.1f}"
    '6118.7'
    """

    places: Mapping[str, int]
    transitions: Mapping[str, Transition]
    up: str
    _native: _core.PetriNet

    def __init__(self, places: Mapping[str, int], transitions: Mapping[str, Transition], up: str) -> None:
        places = _tokens("places", places)
        transitions = _Transitions(transitions)
        up = _text("up", up, 'an expression such as "running >= 1"')
        with _with_hints(places, transitions):
            native = _core.PetriNet(
                list(places.items()), [(name, own._native) for name, own in transitions.items()], up
            )
        parameters = {"places": places, "transitions": transitions, "up": up}
        self._freeze(parameters, **parameters, _native=native)

    def steady_mean(self, expression: str, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run mean of an expression; for a condition, the fraction of time in which it holds."""
        with _with_hints(self.places, self.transitions):
            return self._estimate(Question("steady_reward", term=_text("expression", expression)), method, rtol)

    def transient_mean(
        self, expression: str, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The expected value of an expression at `t`.

        The floor of `rtol` is 1e-12 of its largest value (see `Model`).
        """
        question = Question("reward", reals("t", t), term=_text("expression", expression))
        with _with_hints(self.places, self.transitions):
            return self._curve(question, method, rtol, "transient_mean")

    def steady_firing_rate(self, transition: str, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The firings of a transition per unit of time in the long run."""
        with _with_hints(self.places, self.transitions):
            return self._estimate(Question("steady_event_rate", term=_text("transition", transition)), method, rtol)

    def expected_firings(
        self, transition: str, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The expected number of firings of a transition in (0, t].

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        question = Question("count_mean", reals("t", t), term=_text("transition", transition))
        with _with_hints(self.places, self.transitions):
            return self._curve(question, method, rtol, "expected_firings")

    def explain(self) -> str:
        """The number of markings, which method ``"auto"`` tries first for each measure, and why not the others."""
        return self._native.explain()

    def _timed(self) -> list[str]:
        """The names of the transitions with a delay, in the core's order."""
        timed = [name for name, own in self.transitions.items() if own.delay is not None]
        return sorted(timed, key=lambda name: -self.transitions[name].priority)


class _Transitions(Named[Transition]):
    """Their order settles ties, so it counts for equality."""

    def __init__(self, transitions: Mapping[str, Transition]) -> None:
        if not isinstance(transitions, Mapping):
            raise TypeError(f"transitions must be a dict from names to Transition(...), got {transitions!r:.80}")
        for name, own in transitions.items():
            _text("the name of a transition", name)
            if not isinstance(own, Transition):
                raise TypeError(f"the transition {name!r:.80} must be a Transition(...), got {own!r:.80}")
        super().__init__(transitions, "transition")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and list(self.items()) == list(other.items())

    __hash__ = Named.__hash__


def _text(name: str, value: object, kind: str = "a string") -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be {kind}, got {value!r:.80}")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise ValueError(f"{name} must be valid Unicode, got {value!r:.80}")
    return str(value)


def _tokens(name: str, tokens: object) -> Named[int]:
    if not isinstance(tokens, Mapping):
        raise TypeError(f"{name} must be a dict from places to numbers of tokens, got {tokens!r:.80}")
    counts = {
        _text(f"a place in {name}", place): integer(f"{name}[{place!r:.80}]", count, 0, _core.PetriNet.max_tokens)
        for place, count in tokens.items()
    }
    return Named(counts, "place")


def _arcs(name: str, arcs: object) -> Named[int]:
    if isinstance(arcs, Mapping):
        return _tokens(name, arcs)
    places = [] if arcs is None else [arcs] if isinstance(arcs, str) else arcs
    if not isinstance(places, Iterable):
        raise TypeError(f"{name} must be a place, a list of places or a dict from places to numbers, got {arcs!r:.80}")
    return _tokens(name, Counter(_text(f"a place in {name}", place) for place in places))


@contextmanager
def _with_hints(places: Mapping[str, int], transitions: Mapping[str, Transition]) -> Iterator[None]:
    """Adds to the core's message about an unknown name the one that was probably meant."""
    try:
        yield
    except ValueError as error:
        message = str(error)
        if unknown := re.search(r"'([^']*)', which is not among the places", message):
            message += suggestion(unknown[1], places)
        elif unknown := re.match(r"transition '(.*)' is not among", message):
            message += suggestion(unknown[1], transitions)
        else:
            raise
        raise ValueError(printable(message)) from None
