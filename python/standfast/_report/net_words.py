"""The places and transitions of a net in plain words."""

from collections.abc import Iterator, Mapping

from standfast._brief import brief, printable, shortened
from standfast._models.petri_net import PetriNet, Transition

MOST_TRANSITIONS = 30
_MOST_PLACES = 12
_LONGEST_EXPRESSION = 200


def net_sentence(net: PetriNet) -> str:
    held = _tokens({place: tokens for place, tokens in net.places.items() if tokens})
    return f"A Petri net that starts with {held}, and is up while {_expression(net.up)}."


def rule_in_words(rule: Transition) -> str:
    """All but its delay."""
    return ", ".join([f"{_tokens(rule.takes)} -> {_tokens(rule.gives)}", *_settings(rule)])


def _settings(rule: Transition) -> Iterator[str]:
    if rule.delay is None:
        yield "at once"
    for name, value in rule._given().items():
        if name not in ("takes", "gives", "delay", *rule._idle_parameters()):
            yield f"{name} {brief(value) if isinstance(value, float) else _expression(str(value))}"


def _tokens(tokens: Mapping[str, int]) -> str:
    terms = [f"{number} " * (number != 1) + shortened(place) for place, number in tokens.items()]
    return " + ".join(terms[:_MOST_PLACES] + ["..."] * (len(terms) > _MOST_PLACES)) or "nothing"


def _expression(text: str) -> str:
    text = printable(" ".join(text.split()))
    return text if len(text) <= _LONGEST_EXPRESSION else text[:_LONGEST_EXPRESSION] + " ..."
