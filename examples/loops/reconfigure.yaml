# Two loops in TOSCA form: one has SDNR change a cell's configuration, and one has APPC throttle a VNF.
tosca_definitions_version: tosca_simple_yaml_1_1_0
topology_template:
  policies:
    - operational.pci:
        type: onap.policies.controlloop.operational.common.Drools
        type_version: 1.0.0
        version: 1.0.0
        properties:
          id: ControlLoop-PCI
          timeout: 120
          trigger: change-pci
          operations:
            - id: change-pci
              timeout: 60
              operation:
                actor: SDNR
                operation: ModifyConfig
                target:
                  targetType: PNF
    - operational.throttle:
        type: onap.policies.controlloop.operational.common.Drools
        type_version: 1.0.0
        version: 1.0.0
        properties:
          id: ControlLoop-Throttle
          timeout: 120
          trigger: throttle
          operations:
            - id: throttle
              timeout: 60
              operation:
                actor: APPC
                operation: ModifyConfig
                target:
                  targetType: VNF
                payload:
                  streams: '{"active-streams": 2}'
