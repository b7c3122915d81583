fields: [phi, chi]
potential: V0 * (phi^2 / (6 + phi^2) + chi^2 / 1000)
metric: [1, exp(2 * b * phi)]
parameters: {V0: 7.1e-10, b: 7.8}
initial: {phi: {phi: 7, chi: 7.31}, dphi_dN: 0}
pivot: {k: 0.05, N: 50}
output: {k_min: 1.0e-4, k_max: 1.0e+18, spectra: [P_R, P_h]}
