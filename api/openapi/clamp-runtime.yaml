consumes:
- application/json
- application/yaml
definitions:
  CommissioningResponse:
    properties:
      affectedControlLoopDefinitions:
        items:
          $ref: '#/definitions/Identifier'
        type: array
      warnings:
        description: What the upload has replaced, and what in it has no effect.
        items:
          type: string
        type: array
    type: object
  ControlLoop:
    properties:
      definition:
        $ref: '#/definitions/Identifier'
      description:
        type: string
      elements:
        additionalProperties:
          $ref: '#/definitions/ControlLoopElement'
        description: by their id
        type: object
      errorDetails:
        description: ErrorDetails says why the runtime has stopped repeating the last
          order.
        type: string
      name:
        example: steering
        type: string
      orderedState:
        $ref: '#/definitions/State'
      primed:
        type: boolean
      state:
        $ref: '#/definitions/State'
      version:
        example: 1.0.0
        type: string
    type: object
  ControlLoopElement:
    properties:
      definition:
        $ref: '#/definitions/Identifier'
      description:
        type: string
      errorDetails:
        description: ErrorDetails is the participant's reason, if it failed to carry
          out the last order.
        type: string
      id:
        format: uuid
        type: string
      orderedState:
        $ref: '#/definitions/State'
      participantId:
        $ref: '#/definitions/Identifier'
      participantType:
        $ref: '#/definitions/Identifier'
      state:
        $ref: '#/definitions/State'
    type: object
  ControlLoopPrimed:
    properties:
      name:
        example: HttpParticipant0
        type: string
      primed:
        type: boolean
      version:
        example: 1.0.0
        type: string
    type: object
  ControlLoopPrimedResponse:
    properties:
      primedControlLoopsList:
        items:
          $ref: '#/definitions/ControlLoopPrimed'
        type: array
    type: object
  ControlLoops:
    properties:
      controlLoopList:
        items:
          $ref: '#/definitions/ControlLoop'
        type: array
    type: object
  ElementStatistics:
    properties:
      clElementUptime:
        type: integer
      controlLoopState:
        $ref: '#/definitions/State'
      id:
        type: string
      participantId:
        $ref: '#/definitions/Identifier'
      timeStamp:
        type: string
    type: object
  ElementStatisticsList:
    properties:
      clElementStatistics:
        items:
          $ref: '#/definitions/ElementStatistics'
        type: array
    type: object
  Error:
    properties:
      errorDetails:
        example: 'line 12, column 13: node lamp: the type Lamp is neither defined
          nor standard'
        type: string
    type: object
  Health:
    enum:
    - HEALTHY
    - NOT_HEALTHY
    - TEST_IN_PROGRESS
    - UNKNOWN
    - OFF_LINE
    type: string
    x-enum-varnames:
    - Healthy
    - NotHealthy
    - TestInProgress
    - HealthUnknown
    - OffLine
  Identifier:
    properties:
      name:
        example: HttpParticipant0
        type: string
      version:
        example: 1.0.0
        type: string
    type: object
  InstancePropertiesResponse:
    properties:
      affectedInstanceProperties:
        items:
          $ref: '#/definitions/Identifier'
        type: array
    type: object
  InstantiationCommand:
    properties:
      controlLoopIdentifierList:
        items:
          $ref: '#/definitions/Identifier'
        type: array
      orderedState:
        $ref: '#/definitions/State'
    type: object
  InstantiationResponse:
    properties:
      affectedControlLoops:
        items:
          $ref: '#/definitions/Identifier'
        type: array
    type: object
  NodeTemplate:
    properties:
      description:
        type: string
      name:
        type: string
      properties:
        type: object
      type:
        type: string
      type_version:
        type: string
      version:
        type: string
    type: object
  Participant:
    properties:
      definition:
        allOf:
        - $ref: '#/definitions/Identifier'
        description: Definition repeats the name and the version.
      healthStatus:
        $ref: '#/definitions/Health'
      name:
        type: string
      participantState:
        $ref: '#/definitions/ParticipantState'
      participantType:
        $ref: '#/definitions/Identifier'
      version:
        type: string
    type: object
  ParticipantState:
    enum:
    - UNKNOWN
    - PASSIVE
    - SAFE
    - TEST
    - ACTIVE
    - TERMINATED
    type: string
    x-enum-varnames:
    - ParticipantUnknown
    - ParticipantPassive
    - ParticipantSafe
    - ParticipantTest
    - ParticipantActive
    - ParticipantTerminated
  ParticipantStatistics:
    properties:
      averageExecutionTime:
        type: number
      eventCount:
        type: integer
      healthStatus:
        $ref: '#/definitions/Health'
      lastEnterTime:
        type: integer
      lastExecutionTime:
        type: integer
      lastStart:
        type: integer
      participantId:
        $ref: '#/definitions/Identifier'
      state:
        $ref: '#/definitions/ParticipantState'
      timeStamp:
        type: string
      upTime:
        type: integer
    type: object
  ParticipantStatisticsList:
    properties:
      statisticsList:
        items:
          $ref: '#/definitions/ParticipantStatistics'
        type: array
    type: object
  State:
    enum:
    - UNINITIALISED
    - PASSIVE
    - RUNNING
    - UNINITIALISED2PASSIVE
    - PASSIVE2RUNNING
    - RUNNING2PASSIVE
    - PASSIVE2UNINITIALISED
    type: string
    x-enum-varnames:
    - Uninitialised
    - Passive
    - Running
    - UninitialisedToPassive
    - PassiveToRunning
    - RunningToPassive
    - PassiveToUninitialised
info:
  contact: {}
  description: Commissions control loop definitions, makes instances of them, and
    orders and monitors those.
  license:
    name: Apache-2.0
  title: CLAMP runtime
  version: 2.0.0
paths:
  /onap/controlloop/v2/commission:
    delete:
      description: ToscaServiceTemplateSimple 1.0.0 removes everything.
      parameters:
      - description: the loop definition's name
        in: query
        name: name
        required: true
        type: string
      - description: its version
        in: query
        name: version
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/CommissioningResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Remove a loop definition, with the elements that no other lists
      tags:
      - commissioning
    get:
      parameters:
      - description: the loop definition's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/NodeTemplate'
            type: array
      summary: List the loop definitions
      tags:
      - commissioning
    post:
      description: The answer lists every node template. A loop definition that an
        instance uses cannot be changed.
      parameters:
      - description: the template
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/CommissioningResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Commission a TOSCA service template
      tags:
      - commissioning
  /onap/controlloop/v2/commission/elements:
    get:
      parameters:
      - description: the loop definition's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/NodeTemplate'
            type: array
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "406":
          description: Not Acceptable
          schema:
            $ref: '#/definitions/Error'
      summary: List one loop definition's elements
      tags:
      - commissioning
  /onap/controlloop/v2/commission/getCommonOrInstanceProperties:
    get:
      parameters:
      - description: the common ones; by default those of an instance
        in: query
        name: common
        type: boolean
      - description: the loop definition's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            additionalProperties:
              $ref: '#/definitions/NodeTemplate'
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Get the definitions of the nodes' common or instance properties
      tags:
      - commissioning
  /onap/controlloop/v2/commission/toscaServiceTemplateSchema:
    get:
      parameters:
      - description: the section
        enum:
        - all
        - data_types
        - capability_types
        - node_types
        - relationship_types
        - policy_types
        - topology_template
        - node_templates
        in: query
        name: section
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Get the JSON Schema of a section of a template
      tags:
      - commissioning
  /onap/controlloop/v2/commission/toscaservicetemplate:
    get:
      parameters:
      - description: the loop definition's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Get what is commissioned as one service template
      tags:
      - commissioning
  /onap/controlloop/v2/controlLoopPriming:
    get:
      parameters:
      - description: the instance's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ControlLoopPrimedResponse'
      summary: Tell which instances a participant has answered for
      tags:
      - instantiation
  /onap/controlloop/v2/instanceProperties:
    delete:
      parameters:
      - description: the instance's name
        in: query
        name: name
        required: true
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstantiationResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Delete an UNINITIALISED instance, with the node templates that were
        copied for it
      tags:
      - instantiation
    post:
      description: The answer lists the instance, and then the node templates that
        were copied for it.
      parameters:
      - description: a commissioned template, with edited values
        in: body
        name: body
        required: true
        schema:
          type: object
      - description: the loop definition's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstancePropertiesResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Create an instance with properties of its own
      tags:
      - instantiation
  /onap/controlloop/v2/instantiation:
    delete:
      parameters:
      - description: the instance's name
        in: query
        name: name
        required: true
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstantiationResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Delete an UNINITIALISED instance, with the node templates that were
        copied for it
      tags:
      - instantiation
    get:
      parameters:
      - description: the instance's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ControlLoops'
      summary: List the instances
      tags:
      - instantiation
    post:
      description: The list is stored whole or not at all. States in it are ignored.
        An instance without elements gets those of its definition.
      parameters:
      - description: the instances
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/ControlLoops'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstantiationResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Create instances (POST), or create and update them (PUT)
      tags:
      - instantiation
    put:
      description: The list is stored whole or not at all. States in it are ignored.
        An instance without elements gets those of its definition.
      parameters:
      - description: the instances
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/ControlLoops'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstantiationResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Create instances (POST), or create and update them (PUT)
      tags:
      - instantiation
  /onap/controlloop/v2/instantiation/command:
    put:
      description: A command that is refused for one instance changes none.
      parameters:
      - description: the order
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/InstantiationCommand'
      responses:
        "202":
          description: Accepted
          schema:
            $ref: '#/definitions/InstantiationResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "406":
          description: Not Acceptable
          schema:
            $ref: '#/definitions/Error'
      summary: Order instances to a state
      tags:
      - instantiation
  /onap/controlloop/v2/instantiationState:
    get:
      description: orderedState is left out unless the instances that match have the
        same.
      parameters:
      - description: the instance's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstantiationCommand'
      summary: Get the ordered state of instances
      tags:
      - instantiation
  /onap/controlloop/v2/monitoring/clelement:
    get:
      parameters:
      - description: the participant's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      - description: the element's id
        in: query
        name: id
        type: string
      - description: at most so many of the newest; 0 means all
        in: query
        name: recordCount
        type: integer
      - description: RFC 3339
        in: query
        name: startTime
        type: string
      - description: RFC 3339
        in: query
        name: endTime
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ElementStatisticsList'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Get the statistics of a participant's elements, newest first
      tags:
      - monitoring
  /onap/controlloop/v2/monitoring/clelements/controlloop:
    get:
      parameters:
      - description: the instance's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      - description: at most so many of the newest; 0 means all
        in: query
        name: recordCount
        type: integer
      - description: RFC 3339
        in: query
        name: startTime
        type: string
      - description: RFC 3339
        in: query
        name: endTime
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ElementStatisticsList'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Get the statistics of an instance's elements
      tags:
      - monitoring
  /onap/controlloop/v2/monitoring/participant:
    get:
      parameters:
      - description: the participant's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      - description: at most so many of the newest; 0 means all
        in: query
        name: recordCount
        type: integer
      - description: RFC 3339
        in: query
        name: startTime
        type: string
      - description: RFC 3339
        in: query
        name: endTime
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ParticipantStatisticsList'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Get participants' statistics, newest first
      tags:
      - monitoring
  /onap/controlloop/v2/monitoring/participants/controlloop:
    get:
      parameters:
      - description: the instance's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      - description: at most so many of the newest; 0 means all
        in: query
        name: recordCount
        type: integer
      - description: RFC 3339
        in: query
        name: startTime
        type: string
      - description: RFC 3339
        in: query
        name: endTime
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ParticipantStatisticsList'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Get the statistics of an instance's participants
      tags:
      - monitoring
  /onap/controlloop/v2/participants:
    get:
      parameters:
      - description: the participant's name
        in: query
        name: name
        type: string
      - description: its version
        in: query
        name: version
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Participant'
            type: array
      summary: List the registered participants, with their health
      tags:
      - monitoring
produces:
- application/json
- application/yaml
swagger: "2.0"
