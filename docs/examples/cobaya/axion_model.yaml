# Starobinsky inflation, and an axion that is massless until long after it.
# The axion's density is proportional to chi^2, and it is all of the dark matter.
fields: [x, chi]
potential: (1 - exp(-sqrt(2 / 3) * x))^2
initial: {phi: [5.7, 0.3]}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
cdm_isocurvature: 2 * log(chi)
