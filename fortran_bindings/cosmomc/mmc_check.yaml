# Power-law inflation, whose spectra are exact power laws. With epsilon = slope^2/2 = 0.02,
# n_s = 1 - 2 epsilon/(1 - epsilon).
fields: [x]
potential: exp(-slope * x)
parameters: {slope: 0.2}
initial: {phi: [0]}
end: {when: N > 80}
pivot: {k: 0.05, N: 55}
normalize: {A_s: 2.1e-9}
