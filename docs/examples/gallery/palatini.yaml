fields: [h]
potential: lam * h^4 / 4
gravity: {coupling: 1 + xi * h^2, formulation: palatini}
parameters: {lam: 0.1, xi: 1.0e+9}
pivot: {k: 0.05, N: 50}
normalize: {A_s: 2.1e-9}
