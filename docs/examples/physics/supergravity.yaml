# K does not depend on the real part of P, which therefore has V = m^2 a^2 / 2.
fields: [a, b]
supergravity:
  superfields: {P: (a + i * b) / sqrt(2), S: 0}
  K: -(P - conj(P))^2 / 2 + S * conj(S)
  W: m * S * P
parameters: {m: 6.0e-6}
initial: {phi: {a: 17, b: 0.1}}
