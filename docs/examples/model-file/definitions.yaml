fields: 3
potential: sum(mass_term) + g * radius2^2
definitions:
  mass_term: 10^log10_m2 * phi^2 / 2   # used inside a sum, so it may use phi and lists
  radius2: sum(phi^2)
parameters: {log10_m2: [-11, -10.7, -10.4], g: 1.0e-15}
initial: {phi: 11}
