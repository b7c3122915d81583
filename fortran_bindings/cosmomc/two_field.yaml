# Two free fields. The chain sets m2a, the start of b, and A_s, to which V is scaled.
fields: [a, b]
potential: m2a * a^2 / 2 + m2b * b^2 / 2
parameters: {m2a: 2.0e-11, m2b: 1.0e-10}
initial: {phi: [17, 7]}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
