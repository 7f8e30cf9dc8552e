# Wall time, memory and messages of nested COHDA against agents and threads.
# Run it with `cohort study`; see docs/experiments.md.
scenarios: [paper/scenarios/three-blocks.yaml]
timed: true
runs: 3
negotiation: {protocol: published, decoder: nearest, samples: 200}
sweep:
  units: [10, 20, 40]
  threads: [1, 2]
  order: [fixed, free]
