# The walls of this valley are a thousand times heavier than H. It lies along neither axis.
fields: [a, b]
potential: m2 * (0.8 * a + 0.6 * b)^2 / 2 + M2 * (0.8 * b - 0.6 * a)^2 / 2
parameters: {m2: 4.0e-11, M2: 1.5e-3}
initial: {phi: [13.6, 10.2]}
precision: {integrator: auto}
output: {spectra: [P_R, P_h], observables: [A_s, n_s, r]}
