# A control loop whose one element has the HTTP participant put an A1 policy into ric1, through the
# policy agent of the local stack. docs/clamp.md runs it.
tosca_definitions_version: tosca_simple_yaml_1_3
topology_template:
  node_templates:
    org.example.ThresholdPolicy:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: http://127.0.0.1:8081
        configurationEntities:
          - configurationEntityId: threshold:1.0.0
            restSequence:
              - restRequestId: create:1.0.0
                httpMethod: PUT
                path: policy
                queryParams: {id: from-clamp, ric: ric1, service: clamp, type: 20008}
                body: {threshold: 9}
    org.example.Threshold:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties:
        elements: ["org.example.ThresholdPolicy:1.0.0"]
