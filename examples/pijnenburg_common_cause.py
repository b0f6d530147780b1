"""Pijnenburg, Ravichandran and Regterschot give formulas and no numbers: here they are typed in as printed."""

from standfast import CommonCauseParallel, Deterministic, Erlang

rate, shocks = 0.2, 0.05
repair = Erlang(stages=3, rate=3)
pair = CommonCauseParallel(failure_rate=rate, common_cause_rate=shocks, repair=repair, start="one_down")

a, b, mean = rate + shocks, 2 * rate + shocks, repair.mean()
g = repair.laplace(a).real
denominator = mean * b + g * (1 + shocks * mean)
print(f"{'':34}{'printed formula':18}standfast")
for name, printed, ours in [
    ("(3.5)   rate of E1, 1 / E[X11]", 1 / (mean + g / b * (1 + shocks * mean)), pair.steady_event_rate("one_down")),
    ("(6.11b) rate of alpha events", shocks * g / denominator, pair.steady_event_rate("common_cause_failure")),
    ("(6.11c) rate of beta events", b * (1 - g) / denominator, pair.steady_event_rate("sequential_failure")),
]:
    print(f"{name:34}{printed:<18.12f}{ours}")

print("\nThe paper's MTSF (4.5) starts with one unit down, although its table 1 starts with both up.")
both_up = CommonCauseParallel(failure_rate=rate, common_cause_rate=shocks, repair=repair)
print(f"  one down: {pair.mttf()}\n  both up:  {both_up.mttf()}")

print("\nThe covariance of the alpha and beta counts in (0, 5], by three routes:")
for method in ("transform", "renewal", "markov_chain"):
    print(" ", pair.count_covariance("common_cause_failure", "sequential_failure", 5, method=method))

print("\nIf every repair takes exactly 1, the availability jumps when the first one ends:")
fixed = CommonCauseParallel(
    failure_rate=rate, common_cause_rate=shocks, repair=Deterministic(value=1), start="one_down"
)
for t in (0.999999, 1):
    print(f"  A({t}) = {fixed.availability(t)}")
