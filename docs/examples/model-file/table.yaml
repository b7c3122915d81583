fields: 1
potential: V0 * shape(phi)
parameters: {V0: 1.0e-10}
tables:
  shape: {file: shape.csv}
initial: {phi: 6.5}
