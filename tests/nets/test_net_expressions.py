"""The expressions of nets, fuzzed against Python's own reading of them."""

import math
import random

import pytest

from standfast import PetriNet, Transition

MARKING = {"a": 0, "b": 2, "c_1": 5}
STILL = PetriNet(MARKING, {"never": Transition(takes="a")}, "True")
LEAVES = [*MARKING, "1", "3.", "0.5", ".25", "2.", "1e1", "2E-1", "True", "False"]
OPERATORS = ["+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", " and ", " or "]


def value_of(expression):
    return STILL.transient_mean(expression, 1).value


def random_expression(draw, depth):
    """Mostly without brackets, so that precedence and chains of comparisons decide."""
    if depth == 0 or draw.random() < 0.15:
        return draw.choice(LEAVES)
    x, y, z = (random_expression(draw, depth - 1) for _ in range(3))
    forms = [f"({x})", f"-{x}", f"+ {x}", f"(not {x})", f"not {x}", f"({x} if {y} else {z})", f"{x} if {y} else {z}"]
    forms += [f"min({x}, {y})", f"max({x},{y}, {z})", *(x + draw.choice(OPERATORS) + y for _ in range(9))]
    return draw.choice(forms)


def by_python(expression):
    """None if Python has no finite real value for it."""
    names = {name: float(tokens) for name, tokens in MARKING.items()}
    try:
        value = eval(expression, {"__builtins__": {"min": min, "max": max}}, names)
        return float(value) if math.isfinite(value) else None
    except (SyntaxError, ArithmeticError, TypeError, NameError, AttributeError):
        return None


def test_random_expressions_have_the_value_that_python_gives():
    draw, compared = random.Random(1), 0
    for _ in range(3000):
        expression = random_expression(draw, 4)
        if (truth := by_python(expression)) is not None and "**" not in expression.partition("**")[2]:
            assert value_of(expression) == pytest.approx(truth, rel=1e-12, abs=1e-200), expression
            compared += 1
    assert compared > 1000


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_damaged_expressions_are_refused_or_read_as_python_reads_them():
    draw, refused, read = random.Random(2), 0, 0
    for _ in range(8000):
        letters = list(random_expression(draw, 2))
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(letters) + 1)
            letters[at : at + draw.randint(0, 2)] = draw.choice(["", *"()*,.e=<!-_ 1a%[\"'\\\0\né"])
        expression = "".join(letters)
        try:
            value = value_of(expression)
        except ValueError:
            refused += 1
            continue
        read += 1
        assert math.isfinite(value), expression
        if (truth := by_python(f"({expression})")) is not None:
            assert value == pytest.approx(truth, rel=1e-12, abs=1e-200), expression
    assert refused > 1000
    assert read > 300


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("c1 + 1", "'c1', which is not among the places.*c_1"),
        ("b = 2", "=="),
        ("b +", "b \\+"),
        ("__import__('os')", "__import__"),
        ("1 / a", "1 / a"),
        ("(" * 101 + "b" + ")" * 101, "100"),
        ("-" * 50_000 + "b", "100"),
        ("b<=" * 30_000 + "b", "100 comparisons"),
        ("b+" * 50_000 + "b", "100,?000"),
    ],
    ids=lambda text: text[:12],
)
def test_a_refusal_names_its_cause(expression, message):
    with pytest.raises(ValueError, match=message):
        value_of(expression)


def test_a_long_sum_is_not_deep():
    assert value_of("+".join(["b"] * 40_000)) == 80_000
