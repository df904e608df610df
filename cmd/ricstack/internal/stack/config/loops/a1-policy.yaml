# Keeps an A1 policy for as long as an alarm lasts. The ONSET's payload is the policy.
controlLoop:
  version: 2.0.0
  controlLoopName: ControlLoop-A1-Policy
  resources:
    - resourceName: near-rt-ric
  trigger_policy: put
  timeout: 0
  abatement: true
  abated_policy: delete

policies:
  - id: put
    name: Put the policy
    actor: A1
    recipe: PutPolicy
    target: PNF
    retry: 5
    timeout: 30
  - id: delete
    name: Delete the policy
    actor: A1
    recipe: DeletePolicy
    target: PNF
    retry: 30
    timeout: 30
