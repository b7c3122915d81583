fields: [a, b]
potential: m2a * a^2 / 2 + m2b * b^2 / 2
parameters: {m2a: 2.0e-11}
priors:
  m2b: {log_uniform: [2.0e-11, 1.0e-9]}
  N_pivot: {normal: {mean: 55, sigma: 2}}
  initial:
    phi: [{uniform: [-30, 30]}, {uniform: [-15, 15]}]
    energy_scale: 0.02
