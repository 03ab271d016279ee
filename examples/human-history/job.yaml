# Three histories of a human population, after the vignette of the R package abc (Csilléry, Lemaire, François and Blum).
simulations: 150000   # 50,000 of each
observed: observed.yaml
row: italian
tolerance: 0.05
adjust: linear

genetics:
  samples: {people: 5}
  loci:
    count: 50
    length: 2000
    mutation_rate: 2.5e-8
    recombination_rate: lognormal(-18.148, 0.33663204)   # drawn for each locus
  statistics:
    pi: pi
    TajD.m: mean(tajima_d)
    TajD.v: variance(tajima_d)

parameters:
  Ne: uniform(0, 30000)

models:
  constant:
    demography:
      time_units: generations
      demes:
        - name: people
          epochs: [{start_size: Ne}]

  expansion:
    parameters:
      growth: log_uniform(10, 100)
      start: uniform(40000, 60000)
    demography:
      time_units: years
      generation_time: 25
      demes:
        - name: people
          epochs:
            - {start_size: Ne, end_time: start}
            - {start_size: Ne * growth}

  bottleneck:
    parameters:
      severity: log_uniform(10, 100)
      start: uniform(40000, 60000)
      duration: uniform(2500, 10000)
    demography:
      time_units: years
      generation_time: 25
      demes:
        - name: people
          epochs:
            - {start_size: Ne, end_time: start}
            - {start_size: Ne / severity, end_time: start - duration}
            - {start_size: Ne}
