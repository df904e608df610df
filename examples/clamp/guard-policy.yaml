# A control loop whose one element has the policy participant put a guard into control-loop. The
# guard is stored while the instance is PASSIVE, and in force while it is RUNNING.
tosca_definitions_version: tosca_simple_yaml_1_3
policy_types:
  onap.policies.controlloop.guard.common.FrequencyLimiter:
    version: 1.0.0
    derived_from: tosca.policies.Root
topology_template:
  policies:
    - org.example.restart-limit:
        version: 1.0.0
        type: onap.policies.controlloop.guard.common.FrequencyLimiter
        type_version: 1.0.0
        properties: {actor: APPC, operation: Restart, limit: 2, timeWindow: 10, timeUnits: minute}
  node_templates:
    org.example.RestartLimit:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.PolicyControlLoopElement
      properties:
        participantType: org.onap.policy.controlloop.PolicyControlLoopParticipant:2.3.1
        policy_id: org.example.restart-limit:1.0.0
    org.example.Guarded:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties:
        elements: ["org.example.RestartLimit:1.0.0"]
