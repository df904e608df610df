consumes:
- application/json
definitions:
  Arrival:
    properties:
      count:
        default: 1
        type: integer
    type: object
  CU:
    properties:
      totals:
        $ref: '#/definitions/Totals'
      ues:
        items:
          $ref: '#/definitions/UE'
        type: array
    type: object
  GNB:
    properties:
      id:
        type: integer
      name:
        type: string
      plmn:
        example: 00f110
        type: string
      ran_function_id:
        type: integer
    type: object
  Latency:
    properties:
      max:
        type: number
      p50:
        type: number
      p99:
        type: number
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
  Profile:
    properties:
      accepted:
        type: integer
      id:
        type: integer
      rejected:
        type: integer
    type: object
  Stats:
    properties:
      accepted:
        type: integer
      indications:
        type: integer
      invalid:
        description: Invalid are control requests that answered no suspended call,
          or made no sense.
        type: integer
      late:
        description: Late are those of the accepted and rejected whose answer came
          after the time to wait.
        type: integer
      latency_ms:
        allOf:
        - $ref: '#/definitions/Latency'
        description: Latency is from making an indication to reading its answer.
      pending:
        description: Pending are the inserts that wait for their answer now.
        type: integer
      profiles:
        items:
          $ref: '#/definitions/Profile'
        type: array
      rejected:
        type: integer
      seconds:
        type: number
      subscriptions:
        type: integer
      unanswered:
        type: integer
    type: object
  Totals:
    properties:
      handovers:
        type: integer
      pdu_accepted:
        type: integer
      pdu_rejected:
        type: integer
      ues_accepted:
        type: integer
      ues_rejected:
        type: integer
      ues_released:
        type: integer
      ues_requested:
        type: integer
      ues_unanswered:
        type: integer
    type: object
  Traffic:
    properties:
      count:
        description: Count, unless it is 0, is how many requests there are before
          they stop.
        type: integer
      profiles:
        description: Profiles are the subscriber profile ids that the requests have
          in turn; 0 stands for none.
        items:
          type: integer
        type: array
      rate:
        description: Rate is in requests a second.
        example: 100
        type: number
    type: object
  UE:
    properties:
      cell:
        type: integer
      id:
        type: integer
      lte_cell:
        description: LTECell is the target of its last 4G handover.
        type: string
      pdu_session:
        enum:
        - requested
        - accepted
        - rejected
        - modifying
        type: string
      plmn:
        type: string
      ran_ue_id:
        description: RanUeID is the id that the xApp gave it.
        type: integer
      state:
        enum:
        - requested
        - accepted
        type: string
    type: object
  subscription.Action:
    properties:
      ActionDefinition:
        items:
          type: integer
        type: array
      ActionID:
        type: integer
      ActionType:
        $ref: '#/definitions/subscription.ActionType'
      SubsequentAction:
        $ref: '#/definitions/subscription.Subsequent'
    type: object
  subscription.ActionType:
    enum:
    - report
    - insert
    - policy
    type: string
    x-enum-varnames:
    - Report
    - Insert
    - Policy
  subscription.Detail:
    properties:
      ActionToBeSetupList:
        items:
          $ref: '#/definitions/subscription.Action'
        type: array
      EventTriggers:
        items:
          type: integer
        type: array
      XappEventInstanceId:
        description: ID is the xApp's own, and comes back in the outcome.
        type: integer
    type: object
  subscription.Directives:
    properties:
      E2RetryCount:
        description: 0 to 10
        type: integer
      E2TimeoutTimerValue:
        description: 1 to 10
        type: integer
      RMRRoutingNeeded:
        description: RoutingNeeded, if it points to false, leaves routing the indications
          to the xApp.
        type: boolean
    type: object
  subscription.Endpoint:
    properties:
      HTTPPort:
        type: integer
      Host:
        type: string
      RMRPort:
        type: integer
    type: object
  subscription.Instance:
    properties:
      E2EventInstanceId:
        description: E2ID is the RMR subscription id of the indications.
        type: integer
      ErrorCause:
        description: ErrorCause is empty on success.
        type: string
      ErrorSource:
        description: SUBMGR, RTMGR, DBAAS, ASN1 or E2Node
        type: string
      TimeoutType:
        description: E2-Timeout, RTMGR-Timeout or DBAAS-Timeout
        type: string
      XappEventInstanceId:
        type: integer
    type: object
  subscription.Listed:
    properties:
      ClientEndpoint:
        items:
          type: string
        type: array
      Meid:
        type: string
      SubscriptionId:
        description: E2ID is not the id of the request, in spite of its name on the
          wire.
        type: integer
      SubscriptionInstances:
        items:
          $ref: '#/definitions/subscription.Instance'
        type: array
    type: object
  subscription.Request:
    properties:
      ClientEndpoint:
        $ref: '#/definitions/subscription.Endpoint'
      E2SubscriptionDirectives:
        $ref: '#/definitions/subscription.Directives'
      Meid:
        description: Meid is the node's inventory name.
        type: string
      RANFunctionID:
        type: integer
      SubscriptionDetails:
        items:
          $ref: '#/definitions/subscription.Detail'
        type: array
      SubscriptionId:
        description: ID repeats an earlier request. If it is empty the manager allots
          one.
        type: string
    type: object
  subscription.Response:
    properties:
      SubscriptionId:
        type: string
      SubscriptionInstances:
        items:
          $ref: '#/definitions/subscription.Instance'
        type: array
    type: object
  subscription.Subsequent:
    properties:
      SubsequentActionType:
        description: '"continue" or "wait"'
        type: string
      TimeToWait:
        description: '"zero", or from "w1ms" to "w60s"'
        type: string
    type: object
info:
  contact: {}
  description: Subscriptions to simulated gNBs, their traffic and its figures, and
    the UEs of a dRAX CU.
  license:
    name: Apache-2.0
  title: E2 simulator
  version: 1.0.0
paths:
  /drax/ues:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/CU'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the CU's UEs, and what has come of all so far
      tags:
      - dRAX
    post:
      parameters:
      - description: how many
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Arrival'
      responses:
        "202":
          description: their ids
          schema:
            items:
              type: integer
            type: array
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Have new UEs ask for admission
      tags:
      - dRAX
  /drax/ues/{id}:
    delete:
      parameters:
      - description: the UE
        in: path
        name: id
        required: true
        type: integer
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Have a UE leave
      tags:
      - dRAX
  /drax/ues/{id}/modify:
    post:
      parameters:
      - description: the UE
        in: path
        name: id
        required: true
        type: integer
      responses:
        "202":
          description: Accepted
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Have a UE ask to change its PDU session
      tags:
      - dRAX
  /ric/v1:
    post:
      parameters:
      - description: EventTriggers and ActionDefinition are arrays of byte values
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/subscription.Request'
      responses:
        "201":
          description: Created
          schema:
            $ref: '#/definitions/subscription.Response'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Subscribe at a gNB; the outcome of each detail is posted to the client
      tags:
      - Subscriptions
  /ric/v1/subscriptions:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/subscription.Listed'
            type: array
      summary: List the E2 subscriptions, however they were made
      tags:
      - Subscriptions
    post:
      parameters:
      - description: EventTriggers and ActionDefinition are arrays of byte values
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/subscription.Request'
      responses:
        "201":
          description: Created
          schema:
            $ref: '#/definitions/subscription.Response'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Subscribe at a gNB; the outcome of each detail is posted to the client
      tags:
      - Subscriptions
  /ric/v1/subscriptions/{id}:
    delete:
      parameters:
      - description: the SubscriptionId of the 201
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
      summary: End a subscription, if it exists
      tags:
      - Subscriptions
  /sim/gnbs:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/GNB'
            type: array
      summary: List the gNBs
      tags:
      - Simulator
  /sim/stats:
    delete:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Stats'
      summary: Reset the counts and the latency, and get their last values
      tags:
      - Simulator
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Stats'
      summary: Get the counts and the latency since the last reset
      tags:
      - Simulator
  /sim/traffic:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Traffic'
      summary: Get the traffic of each subscription
      tags:
      - Simulator
    put:
      parameters:
      - description: a rate or profiles that are left out stay as they are
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Traffic'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Traffic'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Change the traffic of each subscription
      tags:
      - Simulator
produces:
- application/json
swagger: "2.0"
