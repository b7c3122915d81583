# A small step in a quadratic potential, which the CMB's modes feel.
fields: [phi]
potential: m2 * phi^2 / 2 * (1 + c * tanh((phi - p) / d))
parameters: {m2: 4.3e-11, c: 0.001, p: 14.67, d: 0.02}
initial: {phi: 17}
pivot: {k: 0.002, N: 55}
