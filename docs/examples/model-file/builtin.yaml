fields: 1
potential: t_model
parameters: {V0: 1.0e-10, alpha: 1, n: 1}
