# The valley of hybrid inflation, up to the point where the waterfall would begin.
fields: 1
potential: V0 * (1 + eta * phi^2 / 2)
parameters: {V0: 1.0e-12, eta: 0.02, phi_c: 0.1}
initial: {phi: [0.5]}
end: {when: phi < phi_c}
