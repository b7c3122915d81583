# A heavy field, b, rolls to its minimum first; then the path turns towards the light one, a.
fields: [a, b]
potential: m2a * a^2 / 2 + m2b * b^2 / 2
parameters: {m2a: 2.0e-12, m2b: 1.0e-10}
initial: {phi: [12, 12]}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
output: {k_min: 1.0e-4, k_max: 10, points: 6}
