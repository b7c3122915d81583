fields: [r, theta]
supergravity:
  superfields: {T: r + i * theta, S: 0}
  K: -3 * log(X - c * (X - 1)^4) + S * conj(S) / X^3
  W: sqrt(3 / 4) * m / a * S * (T - a)
definitions: {X: T + conj(T)}
parameters: {m: 1.0e-3, a: 0.5, c: 1000}
initial: {phi: {r: 0.5, theta: 2}, dphi_dN: 0}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
