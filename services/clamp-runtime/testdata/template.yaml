tosca_definitions_version: tosca_simple_yaml_1_3
node_types:
  Lamp:
    derived_from: org.onap.policy.clamp.controlloop.ControlLoopElement
    properties:
      colour: {type: string, requred: true}
      watts: {type: integer, default: 40, metadata: {common: "true"}}
  Spot: {derived_from: Lamp}
policy_types:
  Dimming: {version: 1.0.0, derived_from: tosca.policies.Root}
topology_template:
  inputs:
    colour: {default: red}
  policies:
    - dim: {type: Dimming, version: 1.0.0}
  node_templates:
    lamp:
      version: 1.0.0
      type: Lamp
      properties:
        participantType: {name: lamps, version: 1.0.0}
        startPhase: 1
        colour: {get_input: colour}
        policy_id: {get_input: undefined}
    spot:
      version: 1.0.0
      type: Spot
      type_version: 9.9.9
      properties:
        participantType: lamps:1.0.0
        participant_id: lamps0:1.0.0
        startPhase: 3
        colour: white
    org.example.Stage:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties:
        elements:
          - {name: lamp, version: 1.0.0}
          - spot:1.0.0
