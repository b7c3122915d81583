fields: [phi, chi]
potential: alpha / 2 * m^2 * (phi^2 + R * chi^2)
metric: 6 * alpha / (1 - phi^2 - chi^2)^2
parameters: {alpha: 0.001667, m: 2.0e-5, R: 9}
initial: {phi: {phi: 0.7, chi: 0.7}, dphi_dN: 0}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
