# control-loop serves both the Policy API and the PAP.
participant:
  policyApiParameters: &control-loop
    hostname: control-loop
    port: 9696
    useHttps: ${USE_HTTPS:false}
  policyPapParameters: *control-loop
