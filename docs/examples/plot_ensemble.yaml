# Three quadratic fields, with random masses, starting points and N_pivot.
fields: 3
potential: sum(m2 * phi^2 / 2)
parameters: {m2: 1.0e-11}
initial: {phi: 12}
priors:
  m2: {log_uniform: [1.0e-12, 1.0e-10]}
  N_pivot: {uniform: [50, 60]}
  initial: {phi: {uniform: [10, 15]}}
output: {observables: [A_s, n_s, r, dN_n_s, dN_r]}
