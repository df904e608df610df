consumes:
- application/json
definitions:
  DataDelivery:
    properties:
      job:
        example: "100"
        type: string
      payload:
        description: Any JSON value. Without this member, the whole body is passed
          on.
        type: object
    required:
    - job
    type: object
  Delivery:
    properties:
      at:
        format: date-time
        type: string
      detail:
        type: string
      outcome:
        $ref: '#/definitions/Outcome'
      to:
        description: To is the xApp's RMR address; while several could take the message,
          all of them.
        example: 127.0.0.1:4560
        type: string
    type: object
  Enforcement:
    properties:
      enforceReason:
        example: OTHER_REASON
        type: string
      enforceStatus:
        enum:
        - ENFORCED
        - NOT_ENFORCED
        type: string
    type: object
  HandlerStatus:
    enum:
    - OK
    - ERROR
    - DELETED
    type: string
    x-enum-varnames:
    - StatusOK
    - StatusError
    - StatusDeleted
  InstanceStatus:
    properties:
      created_at:
        format: date-time
        type: string
      deleted_at:
        format: date-time
        type: string
      has_been_deleted:
        type: boolean
      instance_status:
        enum:
        - IN EFFECT
        - NOT IN EFFECT
        type: string
    type: object
  Journey:
    properties:
      deliveries:
        description: Deliveries has one entry for each address of the route, or a
          single "no_route".
        items:
          $ref: '#/definitions/Delivery'
        type: array
      in_force:
        type: boolean
      operation:
        $ref: '#/definitions/Operation'
      reports:
        description: Reports has each handler's latest answer.
        items:
          $ref: '#/definitions/Report'
        type: array
      request_id:
        description: RequestID is that of the HTTP request that made the write.
        type: string
      stored_at:
        format: date-time
        type: string
    type: object
  Operation:
    enum:
    - CREATE
    - UPDATE
    - DELETE
    type: string
    x-enum-varnames:
    - Create
    - Update
    - Delete
  Outcome:
    enum:
    - queued
    - no_route
    - peer_down
    - sent
    - dropped
    type: string
    x-enum-varnames:
    - Queued
    - NoRoute
    - PeerDown
    - Sent
    - Dropped
  PolicyType:
    properties:
      create_schema:
        type: object
      description:
        example: tsa parameters
        type: string
      name:
        example: tsapolicy
        type: string
      policy_type_id:
        example: 20008
        type: integer
    required:
    - create_schema
    - description
    - name
    - policy_type_id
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
  Report:
    properties:
      at:
        format: date-time
        type: string
      from:
        example: 127.0.0.1:4560
        type: string
      handler_id:
        type: string
      status:
        $ref: '#/definitions/HandlerStatus'
    type: object
info:
  contact: {}
  description: Policy types and policies of a Near-RT RIC. /a1-p and /A1-P/v2 show
    the same store.
  license:
    name: Apache-2.0
  title: A1 mediator
  version: 2.1.0
paths:
  /A1-P/v2/healthcheck:
    get:
      responses:
        "200":
          description: OK
        "500":
          description: Internal Server Error
          schema:
            $ref: '#/definitions/Problem'
      summary: Check that the store answers
      tags:
      - Health
  /A1-P/v2/policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: integer
            type: array
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of the policy types
      tags:
      - Policy types
  /A1-P/v2/policytypes/{type}:
    delete:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "204":
          description: No Content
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
      summary: Delete a policy type that has no policies
      tags:
      - Policy types
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PolicyType'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type as it was put
      tags:
      - Policy types
    put:
      description: The schema is draft-07 unless it says otherwise, and may not refer
        to files or the network.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: the type
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/PolicyType'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Create a policy type
      tags:
      - Policy types
  /A1-P/v2/policytypes/{type}/policies:
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of a type's policies
      tags:
      - Policies
  /A1-P/v2/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "202":
          description: Accepted
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a policy
      tags:
      - Policies
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy as it was put
      tags:
      - Policies
    put:
      description: It succeeds once the policy is stored, whether or not an xApp can
        be reached.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      - description: URL to which changes of the status are posted
        in: query
        name: notificationDestination
        type: string
      - description: the policy, as the type's schema describes it
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a policy
      tags:
      - Policies
  /A1-P/v2/policytypes/{type}/policies/{id}/journey:
    get:
      description: Where its RMR message went or why it is waiting, and what each
        handler answered. Not part of A1.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Journey'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Tell what became of a policy's last write
      tags:
      - Policies
  /A1-P/v2/policytypes/{type}/policies/{id}/status:
    get:
      description: A policy is enforced while at least one handler's latest answer
        is OK.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Enforcement'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy's status
      tags:
      - Policies
  /a1-p/healthcheck:
    get:
      responses:
        "200":
          description: OK
        "500":
          description: Internal Server Error
          schema:
            $ref: '#/definitions/Problem'
      summary: Check that the store answers
      tags:
      - Health
  /a1-p/policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: integer
            type: array
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of the policy types
      tags:
      - Policy types
  /a1-p/policytypes/{type}:
    delete:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "204":
          description: No Content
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
      summary: Delete a policy type that has no policies
      tags:
      - Policy types
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PolicyType'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type as it was put
      tags:
      - Policy types
    put:
      description: The schema is draft-07 unless it says otherwise, and may not refer
        to files or the network.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: the type
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/PolicyType'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Create a policy type
      tags:
      - Policy types
  /a1-p/policytypes/{type}/policies:
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of a type's policies
      tags:
      - Policies
  /a1-p/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "202":
          description: Accepted
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a policy
      tags:
      - Policies
    get:
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy as it was put
      tags:
      - Policies
    put:
      description: It succeeds once the policy is stored, whether or not an xApp can
        be reached.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      - description: URL to which changes of the status are posted
        in: query
        name: notificationDestination
        type: string
      - description: the policy, as the type's schema describes it
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a policy
      tags:
      - Policies
  /a1-p/policytypes/{type}/policies/{id}/journey:
    get:
      description: Where its RMR message went or why it is waiting, and what each
        handler answered. Not part of A1.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Journey'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Tell what became of a policy's last write
      tags:
      - Policies
  /a1-p/policytypes/{type}/policies/{id}/status:
    get:
      description: A policy is in effect while at least one handler's latest answer
        is OK. The status of a deleted policy stays for a few seconds.
      parameters:
      - description: policy type id
        in: path
        name: type
        required: true
        type: integer
      - description: policy id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/InstanceStatus'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy's status
      tags:
      - Policies
  /data-delivery:
    post:
      description: The data is queued in memory and sent as RMR type 20017. 404 means
        that the body names no job.
      parameters:
      - description: the job and its data
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/DataDelivery'
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
      summary: Pass a job's data on to xApps
      tags:
      - Enrichment information
  /data-delivery/{job}:
    post:
      consumes:
      - application/json
      - text/plain
      description: For the result URI of a job whose producer posts bare messages.
        A JSON body is the payload as it is, and other text becomes a JSON string.
      parameters:
      - description: the job
        in: path
        name: job
        required: true
        type: string
      - description: the data
        in: body
        name: body
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Problem'
      summary: Pass data that does not name its job on to xApps
      tags:
      - Enrichment information
produces:
- application/json
swagger: "2.0"
