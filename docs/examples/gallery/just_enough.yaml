fields: [phi]
potential: m^2 * phi^2 / 2
parameters: {m: 6.0e-6}
initial: {phi: 23, dphi_dt: -1}
initial_state: {basis: kination}
pivot: {k: 0.05, N: 51}
output: {k_min: 1.0e-4, k_max: 1}
