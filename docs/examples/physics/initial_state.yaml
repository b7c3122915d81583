# Each mode starts in the state of least uncertainty when k/a is 100 times H.
fields: 1
potential: quadratic
parameters: {m2: 4.0e-11}
initial_state: {k_over_a: 3.8e-3, basis: minimum_uncertainty}
