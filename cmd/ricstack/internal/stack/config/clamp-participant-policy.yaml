# control-loop serves both the Policy API and the PAP.
participant:
  policyApiParameters: {hostname: 127.0.0.1, port: <port:control-loop>, useHttps: <tls>}
  policyPapParameters: {hostname: 127.0.0.1, port: <port:control-loop>, useHttps: <tls>}
