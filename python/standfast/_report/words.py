"""A system and its laws in plain words."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from standfast._brief import brief, shortened
from standfast._files.model_file import Source
from standfast._frozen import Frozen
from standfast._laws import Empirical, FirstOf, Law, LogNormal
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, simple_blocks
from standfast._models.petri_net import PetriNet
from standfast._models.safety_group import SafetyGroup
from standfast._models.units import Unit
from standfast._models.upkeep import Preventive, Stock
from standfast._paths import path_to
from standfast._report.net_words import MOST_TRANSITIONS, net_sentence, rule_in_words

WIDTH = 100

_MOST_LAWS = 12


def system_in_words(model: Model, time_unit: str) -> str:
    if isinstance(model, Unit):
        return _unit(model, time_unit)
    if isinstance(model, SafetyGroup):
        return _safety_group(model, time_unit)
    return _SENTENCES[type(model).__name__](model)


def parameters_in_words(model: Model | Stock, sources: Mapping[str, Source], time_unit: str) -> list[tuple[str, str]]:
    """The distributions and the rates, each with its name. Counts and choices are in the sentence."""
    if isinstance(model, PetriNet):
        return _transitions(model, sources, time_unit)
    lines = []
    for name, value in model._parameters.items():
        if isinstance(model, Model) and name in model._idle_parameters():
            continue
        if isinstance(value, Preventive):
            name, value = "preventive.duration", value.duration
        listed = isinstance(value, tuple)
        parts = {f"{name}[{index}]": law for index, law in enumerate(value)} if listed else {name: value}
        for index, (key, part) in enumerate(parts.items()):
            if isinstance(part, Frozen) and (index < _MOST_LAWS or key in sources):
                lines.append((key, _law(part, time_unit)))
                lines += [("", _origin(sources[key]))] if key in sources else []
                lines += [("", _origin(source)) for path, source in sources.items() if path.startswith(f"{key}.laws[")]
            elif name.endswith("_rate") and part:
                lines.append((key, brief(part) + f" per {time_unit[:-1]}" * bool(time_unit)))
        if len(parts) > _MOST_LAWS:
            lines.append(("...", f"{len(parts)} lives in all"))
    return lines


def _transitions(net: PetriNet, sources: Mapping[str, Source], time_unit: str) -> list[tuple[str, str]]:
    lines = []
    for index, (name, rule) in enumerate(net.transitions.items()):
        source = sources.get(path_to("transitions", name) + ".delay")
        if index < MOST_TRANSITIONS or source:
            lines.append((shortened(name), rule_in_words(rule)))
            lines += [("", f"after {_law(rule.delay, time_unit)}")] if rule.delay else []
            lines += [("", _origin(source))] if source else []
    return lines + [("...", f"{len(net.transitions)} transitions in all")] * (len(net.transitions) > MOST_TRANSITIONS)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def span(time: float, time_unit: str) -> str:
    return f"{brief(time)} {time_unit}".rstrip()


def with_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def indented(text: str) -> str:
    return textwrap.indent(text, "  ")


def _law(law: Frozen, time_unit: str) -> str:
    text = spelled(law)
    if isinstance(law, LogNormal) and "mu" in law._parameters:
        text += f", median {brief(law.loc + law.median)}"
    return f"{text}, mean {brief(law.mean())} {time_unit}".rstrip() if isinstance(law, Law) else text


def spelled(law: Frozen) -> str:
    if isinstance(law, Law) and law.loc:
        return f"{brief(law.loc)} + {spelled(law.__replace__(loc=0))}"
    if isinstance(law, FirstOf):
        return (
            f"the first of {' and '.join(map(spelled, law.laws[:_MOST_LAWS]))}{' ...' * (len(law.laws) > _MOST_LAWS)}"
        )
    if isinstance(law, Empirical):
        return f"Empirical of {count(len(law.samples), 'time')}"
    if all(isinstance(value, int | float) for value in law._parameters.values()):
        parameters = (f"{name}={brief(value, given_digits=7)}" for name, value in law._parameters.items())
        return f"{type(law).__name__}({', '.join(parameters)})"
    return repr(law)


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def _origin(source: Source) -> str:
    data = source.data
    if source.fit and not data.failures:
        verb = f"the lower {percent(source.fit._level)} bound from"
    else:
        verb = "fitted to" if source.fit else "taken from"
    observed = data._summary() if data.censored else f"{count(data.failures, 'time')}"
    details = {
        "interval-censored": data.count[(data.after < data.by) & np.isfinite(data.by)].sum(),
        "left-truncated": data.count[data.entry > 0].sum(),
    }
    remarks = [f"{number:.0f} {detail}" for detail, number in details.items() if number]
    observed = ", ".join([observed, *(remarks or ["none censored"] * (not data.censored))])
    longest = np.where(np.isfinite(data.by), data.by, data.after).max()
    return f"{verb} {observed} ({brief(float(data.after.min()))} to {brief(float(longest))}) in {source.path}"


def _redundant_system(model: Any) -> str:
    active = model.active or model.units
    text = f"{count(model.units, 'identical unit')}, of which {model.required} must run."
    if spares := model.units - active:
        kind = "cold" if model.standby_life is None else "warm"
        text += f" {active} run{'s' * (active == 1)} at a time, with {spares} in {kind} standby."
    elif model.units > 1:
        text += " All run together."
    if spares and model.switch_success < 1:
        text += f" A standby starts with probability {brief(model.switch_success)}."
    if model.common_cause_rate:
        text += " A common-cause failure stops every running unit."
    return text + (" There is no repair." if model.repair is None else f" Repair is by {count(model.crews, 'crew')}.")


def _pool(model: Any) -> str:
    units = count(len(model.lives), "unit") if isinstance(model.lives, tuple) else "2 dependent units"
    return f"{units} used in order, {model.active} at a time, without repair. The system is up while any runs."


def _unit(model: Unit, time_unit: str) -> str:
    def dates(interval: float, first: float | None) -> str:
        return f"every {span(interval, time_unit)}" + ("" if first is None else f", first at {brief(first)}")

    if model.test_interval is None:
        sentences = [
            "One unit, without repair" if model.repair is None else "One unit, which is repaired when it fails"
        ]
    else:
        sentences = [
            f"One unit, whose failures stay hidden until a proof test, {dates(model.test_interval, model.first_test)}"
        ]
    sentences += [f"It has run for {span(model.age, time_unit)} at the start"] * bool(model.age)
    sentences += [f"It starts with probability {brief(model.start_success)} when called"] * (model.start_success < 1)
    sentences += [f"While it waits, it ages at {percent(model.dormancy)} of its rate in operation"] * bool(
        model.dormancy
    )
    sentences += [f"Each repair needs a part from the stock '{shortened(model.spares or '')}'"] * (
        model.spares is not None
    )
    sentences += [f"It is repaired by a crew of the trade '{shortened(model.crew or '')}'"] * (model.crew is not None)
    sentences += [f"A failure costs {brief(model.repair_cost)}"] * bool(model.repair_cost)
    if work := model.preventive:
        when = (
            dates(work.interval, work.first) if work.interval else f"at the age of {span(work.at_age or 0, time_unit)}"
        )
        terms = ", deferred until it can be spared" * work.defer + ", without downtime" * (work.duration is None)
        sentences.append(
            f"Preventive maintenance renews it {when}{terms}" + f", at a cost of {brief(work.cost)}" * bool(work.cost)
        )
    return ". ".join(sentences) + "."


def _safety_group(model: SafetyGroup, time_unit: str) -> str:
    sentences = [
        f"A {model.required}oo{model.channels} group, proof-tested every {span(model.test_interval, time_unit)}"
    ]
    if model.test_coverage < 1:
        overhaul = model.overhaul_interval
        rest = (
            "the rest is never found"
            if overhaul is None
            else f"overhauls every {span(overhaul, time_unit)} find the rest"
        )
        sentences.append(f"The tests find {percent(model.test_coverage)} of the undetected failures, and {rest}")
    if model.partial_interval and model.partial_coverage:
        every = span(model.partial_interval, time_unit)
        sentences.append(
            f"Partial tests every {every} find {percent(model.partial_coverage)} of the undetected failures"
        )
    shares = {
        "undetected": model.undetected_rate and model.beta,
        "detected": model.detected_rate and model.beta_detected,
    }
    if common := [f"{percent(share)} of the {kind}" for kind, share in shares.items() if share]:
        sentences.append(f"Common causes are {' and '.join(common)} failures")
    return ". ".join(sentences) + "."


def _diagram(model: BlockDiagram) -> str:
    text = f"A reliability block diagram (RBD) of {count(len(simple_blocks(model)), 'block')}."
    if "crews" in model._idle_parameters():
        return text
    if isinstance(model.crews, Mapping):
        trades = ", ".join(f"{shortened(name)} {number}" for name, number in list(model.crews.items())[:_MOST_LAWS])
        more = ", ..." * (len(model.crews) > _MOST_LAWS)
        return f"{text} Crews by trade: {trades}{more}. A unit that names no trade has its own crew."
    if model.crews is None:
        return f"{text} Each block that is repaired has its own crew."
    return f"{text} Its single units share {count(model.crews, 'crew')}, first come, first served."


_SENTENCES: dict[str, Callable[[Any], str]] = {
    "GeneralParallel": lambda model: (
        "Two identical units in parallel, with one repair crew. The system is down while both are failed."
    ),
    "CommonCauseParallel": lambda model: (
        "Two identical units in parallel that can fail alone or together, with one repair crew. "
        + ("Both are up at the start." if model.start == "all_up" else "One is in repair at the start.")
    ),
    "ParallelWithStandby": lambda model: (
        f"Two units in parallel and a cold standby, with {count(model.crews, 'repair crew')}. "
        "The system is down while all three are failed."
    ),
    "PriorityStandby": lambda model: (
        "A priority unit that degrades before it fails, and a cold standby behind a switch that works with probability "
        f"{brief(model.switch_success)}. Each repair follows "
        + ("from the failure time before it." if model.coupling == "realized" else "its marginal distribution.")
    ),
    "ColdStandbyPool": _pool,
    "RedundantSystem": _redundant_system,
    "FixedProbability": lambda model: f"Permanently failed from time 0 with probability {brief(model.failure)}.",
    "BlockDiagram": _diagram,
    "PetriNet": net_sentence,
}
