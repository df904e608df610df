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
  Identifier:
    properties:
      name:
        example: HttpParticipant0
        type: string
      version:
        example: 1.0.0
        type: string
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
  description: Shows the elements that the participant runs.
  license:
    name: Apache-2.0
  title: CLAMP HTTP participant
  version: 1.0.0
paths:
  /onap/httpparticipant/elements/{name}/{version}:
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
produces:
- application/json
- application/yaml
swagger: "2.0"
