fields: [phi]
potential: V0 + A_above * max(phi - phi_k, 0) + A_below * min(phi - phi_k, 0)
parameters: {V0: 2.37e-12, A_above: 3.35e-14, A_below: 7.26e-15, phi_k: 0.707}
end: {when: phi < 0.54}
pivot: {k: 0.05, N: 50}
output: {k_min: 1.0e-4, k_max: 1, spectra: [P_R]}
