guard:
  version: 2.0.0

guards:
  - id: few-restarts
    description: A VNF that needs a fourth restart within the hour needs something else.
    match_parameters:
      actor: APPC
      recipe: Restart
    limit_constraints:
      - freq_limit_per_target: 3
        time_window:
          value: 1
          units: hour
