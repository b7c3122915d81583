# The field b is a thousand times heavier than H, and lies in its valley.
fields: [a, b]
potential: m2 * a^2 / 2 + M2 * (b - g * a)^2 / 2
parameters: {m2: 4.0e-11, M2: 1.5e-3, g: 0.75}
initial: {phi: [13.6, 10.2], dphi_dN: [-0.094, -0.0705]}
precision: {integrator: auto}
output: {spectra: [P_R, P_h], observables: [A_s, n_s, r]}
