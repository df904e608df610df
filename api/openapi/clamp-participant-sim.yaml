consumes:
- application/json
- application/yaml
definitions:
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
  ElementResponse:
    properties:
      response:
        $ref: '#/definitions/ControlLoopElement'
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
  ParticipantResponse:
    properties:
      response:
        $ref: '#/definitions/Participant'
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
  description: Shows and sets what the simulated participant reports of itself and
    of its elements.
  license:
    name: Apache-2.0
  title: CLAMP participant simulator
  version: 2.0.0
paths:
  /onap/participantsim/v2/elements:
    put:
      parameters:
      - description: the element
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/ControlLoopElement'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ElementResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Set an element's state and orderedState, and tell the runtime
  /onap/participantsim/v2/elements/{name}/{version}:
    get:
      parameters:
      - description: the instance's name
        in: path
        name: name
        required: true
        type: string
      - description: its version
        in: path
        name: version
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            additionalProperties:
              $ref: '#/definitions/ControlLoopElement'
            type: object
      summary: Get the participant's elements in an instance, by their id
  /onap/participantsim/v2/participants:
    put:
      parameters:
      - description: the participant
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Participant'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ParticipantResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Set the participant's state and health, and report them
  /onap/participantsim/v2/participants/{name}/{version}:
    get:
      parameters:
      - description: the participant's name
        in: path
        name: name
        required: true
        type: string
      - description: its version
        in: path
        name: version
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Participant'
            type: array
      summary: Get the participant, in a list that is empty unless it has this name
        and version
produces:
- application/json
- application/yaml
swagger: "2.0"
