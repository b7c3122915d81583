# Two fields on a hyperbolic plane.
fields: [a, b]
potential: m2a * a^2 / 2 + m2b * b^2 / 2
metric: [1, exp(2 * s * a)]
parameters: {m2a: 2.0e-12, m2b: 1.0e-10, s: 0.05}
initial: {phi: [12, 7]}
