# The kinetic energy starts 10^19 times above the potential.
fields: 1
potential: quadratic
parameters: {m2: 4.0e-11}
initial: {phi: [36], dphi_dt: [-7.0e+5]}
