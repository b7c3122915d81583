# A hundred quadratic fields with Marchenko-Pastur masses, started 80 e-folds from the end.
fields: 100
potential: sum(m2 * phi^2 / 2)
priors:
  m2: {marchenko_pastur: {mean: 4.3e-11, beta: 0.5}}
  initial: {iso_N: 80}
pivot: {k: 0.002, N: 55}
