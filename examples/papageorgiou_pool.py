"""The eleven tables and Remarks 1 and 2 of Papageorgiou and Kokolakis (2007), printed values beside ours.

The printed reliabilities of Tables 1 to 4 and 6 are the paper's exact ones; the others are its simulations.
"""

from standfast import ColdStandbyPool, Downton, Exponential, Weibull


def exponentials(*rates: float) -> list[Exponential]:
    return [Exponential(rate=rate) for rate in rates]


def weibulls(*shapes: float) -> list[Weibull]:
    return [Weibull(shape=shape, scale=1) for shape in shapes]


TENS = [10, 20, 30, 40, 50, 60]
LATE = [0.8, 1.1, 1.4, 1.7, 2.0, 2.3]

# The lives, the times, and the printed reliabilities and mean time to failure.
TABLES = [
    (exponentials(0.04) * 3, TENS, [0.9738, 0.8686, 0.7149, 0.5549, 0.4131, 0.2987], 50.00),
    (exponentials(0.04) * 4, TENS, [0.9951, 0.9538, 0.8601, 0.7298, 0.5882, 0.4548], 62.50),
    (exponentials(0.04) * 5, TENS, [0.9992, 0.9865, 0.9415, 0.8571, 0.7429, 0.6154], 75.00),
    (exponentials(0.05, 0.04, 0.025), TENS, [0.9793, 0.8942, 0.7661, 0.6276, 0.4992, 0.3897], 59.38),
    (exponentials(0.025, 0.04, 0.05), TENS, [0.9788, 0.8923, 0.7607, 0.6168, 0.4843, 0.3686], 57.14),
    (weibulls(2) * 3, [0.3, 0.5, 0.7, 0.9, 1.1, 1.3], [0.9998, 0.9967, 0.9802, 0.9330, 0.8418, 0.7093], 1.61),
    (weibulls(2) * 4, LATE, [0.9962, 0.9710, 0.8873, 0.7215, 0.5135, 0.3154], 2.05),
    (weibulls(2) * 5, LATE, [0.9998, 0.9962, 0.9775, 0.9158, 0.7838, 0.6000], 2.52),
    (weibulls(2, 3, 4), [0.5, *LATE[:-1]], [0.9998, 0.9915, 0.9208, 0.6998, 0.3938, 0.1534], 1.61),
    (weibulls(2, 3, 4, 5), LATE, [0.9999, 0.9979, 0.9650, 0.8139, 0.5158, 0.2253], 2.03),
    (Downton(alpha=0.5, beta=0.3, r=0.4), [2, 4, 6], [0.817, 0.596, 0.409], 6.39),
]

for number, (lives, times, printed, printed_mttf) in enumerate(TABLES, start=1):
    pool = ColdStandbyPool(lives=lives)
    curve = pool.reliability(times)
    print(f"\nTable {number} ({curve.method})\n{'':>8}{'printed':>9}{'ours':>12}")
    for t, theirs, ours in zip(times, printed, curve.value, strict=True):
        print(f"{f'R({t})':>8}{theirs:9.4f}{ours:12.6f}")
    print(f"{'MTTF':>8}{printed_mttf:9.2f}{pool.mttf():12.6f}")

print("\nRemark 1: Weibull shape and scale for Table 1, printed and ours")
pool = ColdStandbyPool(lives=exponentials(0.04) * 3)
for match, shape, scale in [
    ("mode_curvature", 1.9669, 45.0694),
    ("mean_variance", 1.6790, 55.9893),
    ("mode_variance", 1.6525, 55.1175),
]:
    law = pool.weibull_approximation(match)
    print(f"{match:>16}{shape:9.4f}{scale:9.4f}{law.shape:12.4f}{law.scale:9.4f}")

print("\nRemark 2: the best order of Table 9's shapes; shape 4 has the longest mean life")
shapes = 2, 3, 4
pool = ColdStandbyPool(lives=weibulls(*shapes))
for goal, t in [("MTTF", None), ("R(1.1)", 1.1), ("R(2)", 2)]:
    print(f"{goal:>8}  {[shapes[position] for position in pool.best_order(t)]}")
