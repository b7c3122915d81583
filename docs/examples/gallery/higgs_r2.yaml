fields: [F, h]
potential: lam * h^4 / 4 + 3 / 4 * M^2 * (F - 1 - xi * h^2)^2
gravity: {coupling: F}
metric: [0, 1]
parameters: {lam: 0.01, xi: 4000, M: 3.0e-5}
initial: {phi: {F: 105, h: 0.14}, dphi_dN: 0}
pivot: {k: 0.05, N: 55}
