# Restarts a VNF, twice if need be; then rebuilds it; and last migrates it.
controlLoop:
  version: 2.0.0
  controlLoopName: ControlLoop-Restart
  resources:
    - resourceName: vCU
      resourceType: VF
  trigger_policy: restart
  timeout: 600

policies:
  - id: restart
    name: Restart
    actor: APPC
    recipe: Restart
    target: VNF
    retry: 1
    timeout: 60
    failure_retries: rebuild
    failure_timeout: rebuild
    failure_guard: rebuild
  - id: rebuild
    name: Rebuild
    actor: APPC
    recipe: Rebuild
    target: VNF
    timeout: 120
    failure: migrate
    failure_timeout: migrate
  - id: migrate
    name: Migrate
    actor: APPC
    recipe: Migrate
    target: VNF
    timeout: 300
