# An alpha-attractor E-model; alpha = 1 is Starobinsky inflation.
fields: [x]
potential: (1 - exp(-sqrt(2 / (3 * alpha)) * x))^2
parameters: {alpha: 1}
initial: {phi: [5.7]}
pivot: {k: 0.05}
reheating: {w: 0, T_GeV: 1.0e9}
normalize: {A_s: 2.1e-9}
