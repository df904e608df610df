tosca_definitions_version: tosca_simple_yaml_1_1_0
topology_template:
  policies:
    - sample.heal-cu:
        type: onap.policies.controlloop.operational.common.Drools
        type_version: 1.0.0
        version: 1.0.0
        properties:
          id: ControlLoop-Heal-CU
          timeout: 600
          trigger: restart
          operations:
            - id: restart
              description: Restart the CU, twice if need be
              operation: {actor: APPC, operation: Restart, target: {targetType: VNF}}
              timeout: 60
              retries: 1
              failure_retries: rebuild
              failure_timeout: rebuild
              failure_guard: migrate
            - id: rebuild
              description: Rebuild it from its image
              operation: {actor: APPC, operation: Rebuild, target: {targetType: VNF}}
              timeout: 120
              failure: migrate
              failure_timeout: migrate
            - id: migrate
              description: Move it to another host
              operation: {actor: APPC, operation: Migrate, target: {targetType: VNF}}
              timeout: 300
    - sample.pci-conflict:
        type: onap.policies.controlloop.operational.common.Drools
        type_version: 1.0.0
        version: 1.0.0
        properties:
          id: ControlLoop-PCI-Conflict
          timeout: 120
          trigger: change-pci
          operations:
            - id: change-pci
              description: Give the cell another PCI
              operation: {actor: SDNR, operation: ModifyConfig, target: {targetType: PNF}}
              timeout: 60
              success: update-neighbours
            - id: update-neighbours
              description: Tell its neighbours
              operation: {actor: SDNR, operation: ModifyConfigANR, target: {targetType: PNF}}
              timeout: 60
    - sample.no-core-restart:
        type: onap.policies.controlloop.guard.common.Blacklist
        type_version: 1.0.0
        version: 1.0.0
        properties: {id: ControlLoop-Heal-CU, actor: APPC, operation: Restart, blacklist: [cu-core-1, cu-core-2]}
    - sample.no-core-migration:
        type: onap.policies.controlloop.guard.common.Blacklist
        type_version: 1.0.0
        version: 1.0.0
        properties: {id: ControlLoop-Heal-CU, actor: APPC, operation: Migrate, blacklist: [cu-core-2]}
