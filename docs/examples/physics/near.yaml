# The field can reach the minimum from the hilltop, or from large values. This takes the hilltop.
fields: 1
potential: V0 * (1 - phi^2 / v^2)^2
parameters: {V0: 1.0e-9, v: 20}
initial: {near: 5}
