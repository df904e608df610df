controlLoop:
  controlLoopName: café
  pnf: {PNFName: du-1}
  trigger_policy: réglage
  timeout: 900
policies:
  - id: réglage
    actor: SDNR
    recipe: Tilt
    target: PNF
    retry: 2
