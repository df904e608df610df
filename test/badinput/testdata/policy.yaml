tosca_definitions_version: tosca_simple_yaml_1_1_0
topology_template:
  policies:
    - keep.out:
        type: onap.policies.controlloop.guard.common.Blacklist
        type_version: 1.0.0
        version: 1.0.0
        properties:
          blacklist:
            - café
