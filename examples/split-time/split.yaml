description: Two populations that split t generations ago.
time_units: generations
demes:
  - name: ancestral
    epochs: [{start_size: N_ancestral, end_time: t}]
  - name: A
    ancestors: [ancestral]
    epochs: [{start_size: N_A}]
  - name: B
    ancestors: [ancestral]
    epochs: [{start_size: N_B}]
