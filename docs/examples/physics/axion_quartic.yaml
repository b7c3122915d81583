# An axion near its hilltop, which gives f_NL = 13.
fields: [a, b]
potential: g * a^4 / 4 + 625 * g * (1 - cos(2 * pi * b)) / (4 * pi^2)
parameters: {g: 2.690422e-15}
initial: {phi: [23.5, 0.499], dphi_dN: 0}
pivot: {N: 55.7467}
output: {spectra: [P_R], observables: [A_s, n_s, f_NL, tau_NL]}
