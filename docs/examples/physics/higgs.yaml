# Higgs inflation.
fields: [h]
potential: lam * h^4 / 4
gravity: {coupling: 1 + xi * h^2}
parameters: {lam: 0.13, xi: 17000}
