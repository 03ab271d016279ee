#!/usr/bin/env python3
"""The simulator of moons.stan, as an external program."""
import math
import random
import sys

names = sys.stdin.readline().split()
print("seed", "x1", "x2", flush=True)
for line in sys.stdin:
    given = dict(zip(names, map(float, line.split())))
    seed = int(given["seed"])
    random.seed(seed)
    angle, radius = random.uniform(-math.pi / 2, math.pi / 2), random.gauss(0.1, 0.01)
    x1 = radius * math.cos(angle) + 0.25 - abs(given["t1"] + given["t2"]) / math.sqrt(2)
    x2 = radius * math.sin(angle) + (given["t2"] - given["t1"]) / math.sqrt(2)
    print(seed, x1, x2, flush=True)
