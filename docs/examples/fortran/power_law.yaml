fields: 1
potential: V0 * exp(-slope * phi)
parameters: {V0: 1.0e-9, slope: 0.1}
initial: {phi: [0]}
end: {when: phi > 16}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
