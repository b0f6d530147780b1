"""The two examples of Ohashi and Nishida (1980): the paper's printed results beside standfast's."""

import numpy as np

from standfast import Deterministic, Erlang, Exponential, GeneralParallel, Uniform


def show(model: GeneralParallel, printed: tuple[float, ...], corrected: tuple[float, ...]) -> None:
    ours = model.mttf(), model.expected_idle_time(), model.expected_repairs()
    print(f"{'':22}{'printed':>10}{'corrected':>14}  standfast")
    for name, paper, right, estimate in zip(("MTTF", "idle time", "repairs"), printed, corrected, ours, strict=True):
        print(f"  {name:20}{paper:10.6f}{right:14.9f}  {estimate}")


print("Example 1: two-stage Erlang lives of rate 1.7, with exponential repairs of rate 3")
rate, repair_rate = 1.7, 3.0
g, slope = repair_rate / (repair_rate + rate), -repair_rate / (repair_rate + rate) ** 2  # the transform at the rate
denominator = 2 * (1 - g) + rate * slope
idle = (5 + (8 * g - 3 * rate * slope) / denominator) / (4 * rate)
misprinted, right = ((5 + (12 - 4 * g + factor * slope) / denominator) / (4 * rate) for factor in (1, rate))
show(
    GeneralParallel(life=Erlang(stages=2, rate=rate), repair=Exponential(rate=repair_rate)),
    (misprinted, idle, 2 / denominator),
    (right, idle, 2 / denominator),
)

print("\nExample 2: lives uniform on (0, 1), with repairs of exactly 1/2")
e, w = np.exp(0.25), 1 / np.cos(0.5) + np.tan(0.5)
show(
    GeneralParallel(life=Uniform(low=0, high=1), repair=Deterministic(value=0.5)),
    ((123 * e - 141) / 24, (299 * e - 348) / 96, (49 * e - 64) / 8),
    (w / 4 + 3 / 8, 3 * w / 4 - 7 / 8, 2 * w - 2),
)
