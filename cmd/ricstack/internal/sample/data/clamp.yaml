# No element names an address, so the template stays right when the stack's ports change.
tosca_definitions_version: tosca_simple_yaml_1_3
node_types:
  org.example.SliceElement:
    version: 1.0.0
    derived_from: org.onap.policy.clamp.controlloop.ControlLoopElement
    properties:
      region:
        type: string
        description: Where all the slices of this definition run
        default: city-centre
        metadata: {common: true}
      reportSeconds:
        type: integer
        description: Seconds between a slice's reports
        default: 60
        metadata: {common: true}
      sliceName:
        type: string
        description: The slice that an instance looks after
        default: video
      targetLatencyMs:
        type: integer
        description: The latency above which an instance acts
        default: 20
policy_types:
  onap.policies.controlloop.guard.common.FrequencyLimiter:
    version: 1.0.0
    derived_from: tosca.policies.Root
topology_template:
  policies:
    - sample.rebuild-limit:
        version: 1.0.0
        type: onap.policies.controlloop.guard.common.FrequencyLimiter
        type_version: 1.0.0
        properties: {id: ControlLoop-Heal-CU, actor: APPC, operation: Rebuild, limit: 3, timeWindow: 1, timeUnits: hour}
  node_templates:
    org.example.SliceCollector:
      version: 1.0.0
      type: org.example.SliceElement
      type_version: 1.0.0
      description: Collects the slice's measurements
      properties:
        participantType: org.onap.PM_CDS_Blueprint:1.0.0
        startPhase: 0
        reportSeconds: 15
    org.example.SliceAnalyser:
      version: 1.0.0
      type: org.example.SliceElement
      type_version: 1.0.0
      description: Compares them with the slice's targets
      properties:
        participantType: org.onap.PM_CDS_Blueprint:1.0.0
        startPhase: 1
        targetLatencyMs: 15
    org.example.SliceAssurance:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      description: Watches one slice. The participant simulator plays both elements
      properties:
        elements: ["org.example.SliceCollector:1.0.0", "org.example.SliceAnalyser:1.0.0"]
    org.example.RebuildGuard:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.PolicyControlLoopElement
      description: Deploys the guard
      properties:
        participantType: org.onap.policy.controlloop.PolicyControlLoopParticipant:2.3.1
        policy_id: sample.rebuild-limit:1.0.0
    org.example.RebuildLimit:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      description: Allows a CU three rebuilds an hour
      properties:
        elements: ["org.example.RebuildGuard:1.0.0"]
