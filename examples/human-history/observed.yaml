# Diversity for each base, and the mean and variance of Tajima's D, over 50 non-coding regions (Voight and others, PNAS, 2005).
hausa: {pi: 0.0011, TajD.m: -0.2, TajD.v: 0.55}
italian: {pi: 0.00085, TajD.m: 0.28, TajD.v: 1.19}
chinese: {pi: 0.00079, TajD.m: 0.18, TajD.v: 1.08}
