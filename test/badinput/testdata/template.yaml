tosca_definitions_version: tosca_simple_yaml_1_3
topology_template:
  node_templates:
    org.example.Element:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoopElement
    org.example.Loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      description: café
      properties:
        elements:
          - org.example.Element:1.0.0
