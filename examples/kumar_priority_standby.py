"""Kumar and Sirohi's priority standby system: the paper's MTSF beside ours, and its figures 2 and 3.

The paper prints no table, so its column is its own formula (5.2, with p12 as printed). It gives neither r3 nor K3; they
are 0.5 and 50 here.
"""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np

from standfast import Downton, PriorityStandby

REVENUE = {"normal": 500, "degraded": 200, "standby": 300}
COST = {"degraded": 50, "failed": 150, "standby": 100, "switch": 25}
CURVES = list(product((0.3, 0.5, 0.7), (0.25, 0.75)))


def system(alpha1, beta1, r1, coupling):
    return PriorityStandby(
        degradation=Downton(alpha=alpha1, beta=beta1, r=r1),
        failure=Downton(alpha=0.3, beta=0.2, r=0.5),
        standby=Downton(alpha=0.05, beta=0.3, r=0.5),
        switch_success=0.7,
        switch_repair_rate=0.1,
        coupling=coupling,
    )


def printed_mtsf(model):
    laws = model.degradation, model.failure, model.standby
    a1, a2, a3 = (law.alpha * (1 - law.r) for law in laws)
    b1, b2, _ = (law.beta * (1 - law.r) for law in laws)
    p10, p20 = b1 / (b1 + a2), b2 / (b2 + a3)
    p12, p13 = 1 - p10, (1 - model.switch_success) * (1 - p10)
    sojourns = 1 / a1 + (1 - p10) / a2 + p12 * (1 - p20) / a3 + p13 / model.switch_repair_rate
    return sojourns / (1 - p10 - p12 * p20)


print("alpha1 = 0.1    MTSF                              profit rate")
print("beta1    r1     printed   marginal   realized     marginal   realized")
for beta1, r1 in CURVES:
    marginal, realized = (system(0.1, beta1, r1, coupling) for coupling in ("marginal", "realized"))
    print(
        f"{beta1:5} {r1:5} {printed_mtsf(marginal):11.3f} {marginal.mttf():10.3f} {realized.mttf():10.3f}"
        f" {marginal.profit_rate(REVENUE, COST):12.3f} {realized.profit_rate(REVENUE, COST):10.3f}"
    )

figure, (life, profit) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
alphas = np.linspace(0.05, 0.5, 46)
for number, (beta1, r1) in enumerate(CURVES):
    for coupling, line, label in (("marginal", "-", f"β1 = {beta1}, r1 = {r1}"), ("realized", ":", None)):
        models = [system(alpha1, beta1, r1, coupling) for alpha1 in alphas]
        life.plot(alphas, [model.mttf().value for model in models], f"C{number}{line}", label=label)
        profit.plot(alphas, [model.profit_rate(REVENUE, COST).value for model in models], f"C{number}{line}")
life.set(xlabel="α1", ylabel="MTSF", title="Figure 2")
profit.set(xlabel="α1", ylabel="profit per unit time", title="Figure 3")
life.legend()
figure.suptitle("Solid: marginal coupling, as in the paper. Dotted: realized.")
figure.savefig("kumar_priority_standby.png", dpi=120)
