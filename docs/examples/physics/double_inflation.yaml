# The heavy field's inflation ends; it oscillates, and then the light field inflates.
fields: [light, heavy]
potential: quadratic
parameters: {m2: [1.0e-14, 1.0e-10]}
initial: {phi: [10, 14]}
end: {last: true}
