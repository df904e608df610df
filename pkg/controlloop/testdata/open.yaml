# The second example of ONAP's "Control Loop Policy v1.0.0", by AT&T and the Nordix Foundation (CC BY 4.0).
controlLoop:
  version: 1.0.0
  controlLoopName: ControlLoop-Open-fac4ae3d-c3f5-4bab-8e54-0a8581ede132
  services:
    - serviceName: service1
  resources:
    - resourceType: VF
      resourceName: resource1
  trigger_policy: final_openloop
  timeout: 0

policies:
