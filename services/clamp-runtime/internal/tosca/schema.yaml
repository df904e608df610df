# JSON Schema definitions of a service template and of its sections.
all:
  type: object
  properties:
    tosca_definitions_version: &text {type: string}
    name: *text
    version: *text
    description: *text
    data_types: &types
      type: object
      additionalProperties:
        type: object
        properties:
          version: *text
          derived_from: *text
          description: *text
          metadata: &any {type: object}
          properties: &definitions
            type: object
            additionalProperties:
              type: object
              properties:
                type: *text
                type_version: *text
                description: *text
                required: {type: boolean}
                default: {}
                constraints: {type: array, items: *any}
                entry_schema: {}
                metadata: *any
    capability_types: *types
    node_types: *types
    relationship_types: *types
    policy_types: *types
    topology_template: &topology
      type: object
      properties:
        description: *text
        inputs: *definitions
        node_templates: &nodes
          type: object
          additionalProperties: &node
            type: object
            required: [type]
            properties:
              name: *text
              version: *text
              type: *text
              type_version: *text
              description: *text
              metadata: *any
              properties: *any
        policies: {type: array, items: {type: object, additionalProperties: *node}}
data_types: *types
capability_types: *types
node_types: *types
relationship_types: *types
policy_types: *types
topology_template: *topology
node_templates: *nodes
