# A plateau with a small bump, on which the field almost stops.
fields: [phi]
potential: phi^2 / (M^2 + phi^2) * (1 + A * exp(-(phi - p)^2 / (2 * s^2)))
definitions:
  # At height = 1, the bump's steepest part just cancels the plateau's slope.
  A: height * sqrt(exp(1)) * s * 2 * M^2 / (p * (M^2 + p^2))
parameters: {M: 0.5, s: 0.007, p: 2.7, height: 1.0267}
initial: {phi: 3.5}
pivot: {k: 0.05, N: 53.5}
normalize: {A_s: 2.1e-9}
