# A plateau inflaton x decays first. The light field s gains on its radiation, and then decays too.
fields: [x, s]
potential: V0 * (1 - exp(-sqrt(2 / 3) * x))^2 + m^2 * s^2 / 2
parameters: {V0: 1.0e-10, m: 1.0e-9, Gx: 1.0e-11, Gs: 1.0e-20}
initial: {phi: [5.7, 0.015]}
pivot: {k: 0.05}
reheating: {decay: [Gx, Gs]}
