"""Vanderperre's numerical example: the terms of S(t) beside the printed ones, and his figure 4."""

import matplotlib.pyplot as plt
import numpy as np

from standfast import ExponentialMixture, LogNormal, ParallelWithStandby

PRINTED_RATES = [0.000518651, 2.03573, 4.50393, 20.0075, 22.2926, 40.0597]
PRINTED_COEFFICIENTS = [1.00037, -4.69399e-4, 9.69742e-5, 4.84331e-7, -4.38906e-7, 1.29757e-9]

repair = ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])
two_crews = ParallelWithStandby(failure_rate=0.1, repair=repair)

exponents, coefficients = two_crews.survival_terms()
print(f"{'rate':>16} {'printed':>12} {'coefficient':>17} {'printed':>13}")
for row in zip(-exponents, PRINTED_RATES, coefficients, PRINTED_COEFFICIENTS, strict=True):
    print("{:16.10g} {:12.6g} {:17.9e} {:13.5e}".format(*row))
print("The last three printed coefficients are off in their 4th to 6th digit.\n")

# Beyond the paper: its S-system, and a law without a rational transform but with the same mean and variance.
lognormal = LogNormal(mean=repair.mean(), std=repair.var() ** 0.5)
systems = {
    "two crews": two_crews,
    "two crews, lognormal repair": ParallelWithStandby(failure_rate=0.1, repair=lognormal),
    "one crew": ParallelWithStandby(failure_rate=0.1, repair=repair, crews=1),
}
_, axes = plt.subplots()
for name, system in systems.items():
    end = system.reliable_life(0.95)
    print(f"{name}: the 95% security interval ends at {end}; MTTF {system.mttf()}")
    t = np.linspace(0, end.value, 200)
    axes.plot(t, system.reliability(t).value, "--" if "lognormal" in name else "-", label=name)
axes.set(xlabel="t", ylabel="S(t)", title="The survivor function on its security interval")
axes.legend()
plt.savefig("vanderperre_standby.png")
