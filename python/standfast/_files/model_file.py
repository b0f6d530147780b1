"""Models in TOML files. A table's `type` names a class, and its other keys are that class's keywords.

This is version 1 of the format, which every later release must go on reading.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from standfast._arguments import choice
from standfast._files.life_log import read_life_data
from standfast._files.log_keys import SOURCES_OF_TIME
from standfast._files.text import MAX_BYTES, FilePath, write_whole
from standfast._files.toml import MAX_NESTING, check_nesting, read_toml, toml_section
from standfast._fitting.fit import Fit, empirical_law, fit
from standfast._fitting.life_data import LifeData
from standfast._fitting.regions import checked_level
from standfast._frozen import Frozen
from standfast._laws import (
    Deterministic,
    Downton,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    FirstOf,
    Gamma,
    Law,
    LogNormal,
    MarshallOlkin,
    Normal,
    PhaseType,
    Uniform,
    Weibull,
)
from standfast._mistakes import check_keys, located
from standfast._models.base import Model, check_model
from standfast._models.block_diagram import BlockDiagram
from standfast._models.cold_standby_pool import ColdStandbyPool
from standfast._models.common_cause import CommonCauseParallel
from standfast._models.general_parallel import GeneralParallel
from standfast._models.parallel_with_standby import ParallelWithStandby
from standfast._models.petri_net import PetriNet, Transition
from standfast._models.priority_standby import PriorityStandby
from standfast._models.redundant_system import RedundantSystem
from standfast._models.safety_group import SafetyGroup
from standfast._models.structures import Buffer, KOutOfN, Network, Parallel, Series, Standby, Structure
from standfast._models.units import FixedProbability, Unit
from standfast._models.upkeep import Preventive, Stock
from standfast._paths import keyword_of, leads_to_names, path_to

VERSION = 1
SECTIONS = ("system", "report", "sweep", "sensitivity", "design", "optimise")
USUAL_CONFIDENCE = 0.9

_LOG_KEYS = tuple(key for key in inspect.signature(read_life_data).parameters if key not in ("path", "time_unit"))
_LAW_KEYS: tuple[str, ...] = ("life", "repair", "standby_life", "degradation", "failure", "standby", "lives", "delay")
_LAW_KEYS += ("duration", "lead_time")
_LAWS = (Law, Downton, MarshallOlkin)
_BASES: dict[str, tuple[type, ...]] = {"blocks": (Model, Structure), "structure": (Structure,), "parts": (Structure,)}
_BASES |= {"part": (Structure,), "transitions": (Transition,), "preventive": (Preventive,), "stocks": (Stock,)}
"""What a table stands for under each keyword. Under any other it is a law."""
_TYPES: tuple[type, ...] = (
    *(Deterministic, Downton, Empirical, Erlang, Exponential, ExponentialMixture, Gamma, LogNormal, MarshallOlkin),
    *(Normal, PhaseType, Uniform, Weibull),
    *(ColdStandbyPool, CommonCauseParallel, GeneralParallel, ParallelWithStandby, PriorityStandby, RedundantSystem),
    *(BlockDiagram, FixedProbability, Unit, KOutOfN, Network, Parallel, Series, PetriNet, Transition),
    *(Buffer, FirstOf, Preventive, SafetyGroup, Standby, Stock),
)
"""The classes that a file can name: every public law, model and structure, and what they hold."""
_IMPLIED = (Transition, Preventive, Stock)
"""Their keyword allows no other type, so their tables need none."""
_HEADED = {"blocks": "block", "transitions": "transition", "stocks": "stock"}
"""The keywords whose entries each have a heading."""
_NUMBERS_BY_NAME = ("places", "takes", "gives", "crews", "capacities")


class Source(NamedTuple):
    """What lies behind a distribution that was made from data."""

    law: Law
    path: str
    data: LifeData
    fit: Fit | None
    """An `Empirical` law has none."""


class ModelFile(NamedTuple):
    model: Model
    sources: dict[str, Source]
    """By the path of the law in the model, or its full key in a sweep."""
    sections: dict[str, dict[str, Any]]
    confidence: float | None

    def fits(self) -> dict[str, Fit]:
        """Those of the model, as `confidence_bounds` takes them."""
        return {key: found.fit for key, found in self.sources.items() if found.fit and not key.startswith("sweep.")}


def load_model(path: FilePath) -> Model:
    """Reads the model under ``[system]`` in a TOML model file.

    Paths of data files are relative to the model file. An error in the file raises a ValueError that names the file and
    the key. The limits are 50 MB and 16 levels of nesting.
    """
    return read_model_file(path).model


def save_model(model: Model, path: FilePath) -> None:
    """Writes a model to a TOML file that `load_model` can read back. An existing file is replaced atomically."""
    check_model(model)
    text = "\n".join([f"version = {VERSION}", *toml_section("system", as_table(model), _HEADED), ""])
    try:
        check_nesting(text)
    except ValueError:
        raise ValueError(
            f"the file would be nested beyond the limit of {MAX_NESTING} levels, of which each structure or diagram "
            "within another takes two; give the inner structures names in blocks, or pickle the model instead"
        ) from None
    content = text.encode()
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file would be over the limit of {MAX_BYTES // 10**6} MB; pickle the model instead")
    write_whole(path, content)


def as_table(value: Any) -> Any:
    """A model, a distribution or a parameter as plain tables, lists and numbers."""
    if isinstance(value, tuple):
        return [as_table(item) for item in value]
    if isinstance(value, Mapping):
        return {name: as_table(item) for name, item in value.items()}
    if not isinstance(value, Frozen):
        return value
    if type(value) not in _TYPES:
        raise ValueError(f"a model file cannot hold {value!r:.120}; pickle the model instead")
    parameters = {key: as_table(item) for key, item in value._given().items() if item is not None}
    return parameters if isinstance(value, _IMPLIED) else {"type": type(value).__name__} | parameters


def public_classes(bases: tuple[type, ...]) -> dict[str, Any]:
    return {kind.__name__: kind for kind in _TYPES if issubclass(kind, bases)}


def read_model_file(path: FilePath) -> ModelFile:
    path = os.fspath(path)
    with located(path, ValueError):
        document = read_toml(path)
        version = document.pop("version", VERSION)
        if type(version) is not int or version != VERSION:
            newer = "; upgrade standfast" if type(version) is int and version > VERSION else ""
            raise ValueError(f"version must be {VERSION}, got {version!r:.40}{newer}")
        for key, section in document.items():
            if not isinstance(section, dict):
                home = f"[{key}] as a heading" if key in SECTIONS else "it under a heading such as [system] or [report]"
                raise ValueError(f"{key!r:.80} is out of place; write {home}")
        check_keys(document, SECTIONS, ["system"], "section")
        report = document.get("report", {})
        with located("report"):
            confidence = _confidence(report.get("confidence", True))
        builder = _Builder(os.path.dirname(path), report.get("time_unit", "hours"), confidence or USUAL_CONFIDENCE)
        model = builder.instance("system", document["system"], (Model,))
        for study, key in (("sweep", "grid"), ("optimise", "bounds")):
            if isinstance(grid := document.get(study, {}).get(key), dict):
                document[study][key] = dict(builder.axes(grid, model))
        return ModelFile(model, builder.sources, document, confidence)


def _confidence(given: object) -> float | None:
    if isinstance(given, bool):
        return USUAL_CONFIDENCE if given else None
    return checked_level("confidence", given)


class _Builder:
    def __init__(self, folder: str, time_unit: str, level: float) -> None:
        self.sources: dict[str, Source] = {}
        self._folder, self._time_unit, self._level = folder, time_unit, level
        self._known: dict[str, Source] = {}  # laws fitted alike to one log are one fit, and uncertain together

    def instance(self, key: str, table: Mapping[str, Any], bases: tuple[type, ...]) -> Any:
        given = {name: value for name, value in table.items() if name != "type"}
        with located(key):
            classes = public_classes(bases)
            if bases[0] in _IMPLIED:
                table = {"type": bases[0].__name__, **table}
            if "type" not in table:
                raise ValueError(f"add the missing key 'type', one of {', '.join(classes)}")
            kind = classes[choice("type", table["type"], classes)]
            if "data" in given and issubclass(kind, Law):
                self.sources[key.removeprefix("system.")] = source = self._source(kind, given)
                return source.law
            if issubclass(kind, Law) and (columns := [name for name in SOURCES_OF_TIME if name in given]):
                raise ValueError(f'add the missing key data = "FILE.csv", to which {columns[0]} refers')
            keywords = inspect.signature(kind).parameters
            check_keys(
                given, keywords, [name for name in keywords if keywords[name].default is inspect.Parameter.empty]
            )
        parameters = {name: self._parameter(f"{key}.{name}", kind, name, value) for name, value in given.items()}
        with located(key):
            return kind._from_keywords(**parameters) if issubclass(kind, Structure) else kind(**parameters)

    def axes(self, grid: Mapping[str, Any], owner: Any, prefix: str = "") -> Iterator[tuple[str, object]]:
        """The paths and values of a sweep, or the bounds of a search.

        TOML reads life.scale = [...] as a table in a table. It needs quotes around a star, so that stands for all
        blocks unless one has this name.
        """
        parts = getattr(owner, "_parameters", owner if isinstance(owner, Mapping) else {})
        for name, values in grid.items():
            is_name = (leads_to_names(prefix) or isinstance(owner, Mapping)) and (name != "*" or name in parts)
            path = path_to(prefix, name) if is_name else f"{prefix}.{name}".removeprefix(".")
            if isinstance(values, dict) and values:
                yield from self.axes(values, parts.get(name), path)
            else:
                yield path, self._value(f"sweep.grid.{path}", values)

    def _parameter(self, key: str, kind: type, name: str, value: object) -> object:
        if name in _LAW_KEYS and kind is not FixedProbability and not isinstance(value, dict | list):
            raise ValueError(f'{key}: write a distribution as a table, such as {{ type = "Exponential", mean = 100 }}')
        if name not in _HEADED:
            return value if name in _NUMBERS_BY_NAME else self._value(key, value)
        if not isinstance(value, dict):
            raise ValueError(f"{key}: write each {_HEADED[name]} under a heading of its own, as [{key}.NAME]")
        for block, table in value.items():
            if not isinstance(table, dict):
                table_of = "a block as a table with a type" if name == "blocks" else f"a {_HEADED[name]} as a table"
                raise ValueError(f"{path_to(key, block)}: write {table_of}, under [{key}.NAME]")
            if (
                name == "blocks"
                and "type" not in table
                and table
                and all(isinstance(inner, dict) for inner in table.values())
            ):
                raise ValueError(
                    f"{path_to(key, block)}: add the missing key 'type', or put a name with dots in quotes"
                )
        return {block: self._value(path_to(key, block), table) for block, table in value.items()}

    def _value(self, key: str, value: object) -> object:
        if isinstance(value, dict):
            return self.instance(key, value, _BASES.get(keyword_of(key), _LAWS))
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            return [self._value(f"{key}[{index}]", item) for index, item in enumerate(value)]
        return value

    def _source(self, kind: type[Law], given: dict[str, Any]) -> Source:
        check_keys(given, dict.fromkeys(("data", *_LOG_KEYS, *inspect.signature(kind).parameters)))
        if not isinstance(name := given.pop("data"), str):
            raise TypeError(f"data must be the path of a CSV file or a workbook, got {name!r:.80}")
        path = os.path.join(self._folder, name)
        if not os.path.exists(path):  # a file written on Windows should work elsewhere
            path = os.path.join(self._folder, name.replace("\\", "/"))
        if not os.path.isfile(path):
            raise ValueError(f"data: there is no file {path!r:.200}; the path is relative to the model file")
        request = repr((kind, os.path.realpath(path), sorted(given.items())))
        if request not in self._known:
            keys = {key: given.pop(key) for key in _LOG_KEYS if key in given}
            try:
                data = read_life_data(path, time_unit=self._time_unit, **keys)
            except OSError as error:
                raise ValueError(f"data: cannot read {path!r}: {error.strerror}") from None
            with located(path):
                fitted = None if kind is Empirical else fit(kind, data, level=self._level, **given)
                law = fitted.law if fitted else empirical_law(data, **given)
            self._known[request] = Source(law, path, data, fitted)
        return self._known[request]
