# The "two moons" task of Lueckmann and others (2021), whose posterior is two thin crescents.
algorithm: smc
simulations: 100000
parameters:
  t1: uniform(-1, 1)
  t2: uniform(-1, 1)
stan: moons.stan   # or "program: moons", with --programs moons=moons.py
observed: {x1: -0.6396706, x2: 0.16234657}
