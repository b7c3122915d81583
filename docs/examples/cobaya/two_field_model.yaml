# Double inflation: the heavy field b rolls first, and the light field a ends inflation.
fields: [a, b]
potential: (a^2 + ratio^2 * b^2) / 2
parameters: {ratio: 4}
initial: {phi: [12, 17]}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
