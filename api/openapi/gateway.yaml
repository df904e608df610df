definitions:
  Daemon:
    properties:
      counters:
        additionalProperties:
          format: int64
          type: integer
        description: 'Counters are totals since the start: http_requests, and NAME
          for each metric ricstack_NAME_total.'
        type: object
      drops:
        items:
          $ref: '#/definitions/Drop'
        type: array
      error:
        description: Error says why it is down, or why there are no figures.
        type: string
      memory_bytes:
        description: Memory is the resident size of the process.
        type: integer
      name:
        example: policy-agent
        type: string
      started:
        format: date-time
        type: string
      state:
        $ref: '#/definitions/DaemonState'
      url:
        description: URL is where the gateway, and the other daemons, reach it.
        example: http://policy-agent:8081
        type: string
      version:
        type: string
      waiting_for:
        additionalProperties:
          type: string
        description: WaitingFor maps each thing that is missing to the reason.
        type: object
    type: object
  DaemonState:
    enum:
    - ready
    - waiting
    - down
    type: string
    x-enum-varnames:
    - DaemonReady
    - DaemonWaiting
    - DaemonDown
  Drop:
    properties:
      count:
        type: integer
      part:
        example: rmr
        type: string
      reason:
        example: no_route
        type: string
    type: object
  Hop:
    properties:
      at:
        description: At is "policy-agent", a RIC's id, or an xApp's name, and failing
          that its address.
        example: ric1
        type: string
      detail:
        type: string
      state:
        $ref: '#/definitions/HopState'
      time:
        format: date-time
        type: string
      what:
        enum:
        - stored
        - accepted
        - routed
        - sent
        - answered
        - enforced
        type: string
    type: object
  HopState:
    enum:
    - done
    - waiting
    - failed
    - unknown
    type: string
    x-enum-varnames:
    - Done
    - Waiting
    - Failed
    - Unknown
  Journey:
    properties:
      hops:
        items:
          $ref: '#/definitions/Hop'
        type: array
      in_force:
        description: InForce is true only if the RIC says so now.
        type: boolean
      policy_id:
        type: string
      ric_id:
        type: string
      service_id:
        type: string
      type_id:
        type: string
    type: object
  Problem:
    properties:
      detail:
        example: '/threshold: got string, want integer'
        type: string
      status:
        example: 400
        type: integer
      title:
        example: Bad Request
        type: string
    type: object
info:
  contact: {}
  description: One front door. Every route of the daemon NAME is also served under
    /api/NAME. **[Try the APIs of all the daemons](/gateway/swagger)**
  license:
    name: Apache-2.0
  title: Gateway
  version: 1.0.0
paths:
  /gateway/v1/daemons:
    get:
      description: Each is asked now, and has four seconds to answer.
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Daemon'
            type: array
      summary: List the daemons, with their health and figures
      tags:
      - gateway
  /gateway/v1/policies/{id}/journey:
    get:
      description: The first hop that is not done is where it stopped, and its detail
        says why.
      parameters:
      - description: the policy's id at the agent
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Journey'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "504":
          description: Gateway Timeout
          schema:
            $ref: '#/definitions/Problem'
      summary: Follow a policy from the agent to the xApps
      tags:
      - gateway
produces:
- application/json
swagger: "2.0"
