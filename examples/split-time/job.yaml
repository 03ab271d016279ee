# From a VCF to a split time. The README makes data.vcf.gz and map.tsv, from t = 10000.
simulations: 20000
tolerance: 0.02
adjust: linear

parameters:
  t: uniform(500, 30000)
  N_A: log_uniform(1000, 30000)
  N_B: log_uniform(1000, 30000)
  N_ancestral: log_uniform(1000, 30000)
demography: split.yaml

genetics:
  genotypes: data.vcf.gz
  populations: map.tsv
  loci:
    mutation_rate: 1.5e-8
    recombination_rate: 1e-8
