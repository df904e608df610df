consumes:
- application/json
definitions:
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
        type: string
      instance:
        type: string
      status:
        description: A number. For a forced code whose title is "Unknown", STD 1.1.3
          and the callout server give a string.
        example: 404
        type: integer
      title:
        example: The policy type does not exist.
        type: string
    type: object
  Topics:
    properties:
      request_topic:
        example: kafkatopicreq
        type: string
      response_topic:
        example: kafkatopicres
        type: string
    type: object
info:
  contact: {}
  description: 'A process serves the operations under one tag: that of its A1_VERSION,
    or of its subcommand. The header X-Error-Detail gives the cause of a refusal.'
  license:
    name: Apache-2.0
  title: A1 simulator
  version: 2.8.0
paths:
  /:
    get:
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
      summary: Say that the server is up
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
      - callout
      - dispatcher
  /A1-P/v1/policies:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the policies
      tags:
      - STD_1.1.3
  /A1-P/v1/policies/{id}:
    delete:
      parameters:
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a policy
      tags:
      - STD_1.1.3
    get:
      parameters:
      - description: the policy's id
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
      summary: Read a policy
      tags:
      - STD_1.1.3
    put:
      parameters:
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: where /sendstatus posts the status
        in: query
        name: notificationDestination
        type: string
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: the policy
          schema:
            type: object
        "201":
          description: the policy
          headers:
            Location:
              description: the policy's path
              type: string
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a policy
      tags:
      - STD_1.1.3
  /A1-P/v1/policies/{id}/status:
    get:
      parameters:
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            properties:
              enforceReason:
                type: string
              enforceStatus:
                type: string
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy's status
      tags:
      - STD_1.1.3
  /A1-P/v2/policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the policy types
      tags:
      - STD_2.0.0
  /A1-P/v2/policytypes/{type}:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            properties:
              policySchema:
                type: object
              statusSchema:
                type: object
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type
      tags:
      - STD_2.0.0
  /A1-P/v2/policytypes/{type}/policies:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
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
      summary: List a type's policies
      tags:
      - STD_2.0.0
  /A1-P/v2/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "500":
          description: the dispatcher or the callout server refused
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a policy
      tags:
      - STD_2.0.0
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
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
      summary: Read a policy
      tags:
      - STD_2.0.0
    put:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: where /sendstatus posts the status
        in: query
        name: notificationDestination
        type: string
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: the policy
          schema:
            type: object
        "201":
          description: the policy
          headers:
            Location:
              description: the policy's path
              type: string
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "500":
          description: the dispatcher or the callout server refused
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a policy
      tags:
      - STD_2.0.0
  /A1-P/v2/policytypes/{type}/policies/{id}/status:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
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
        "500":
          description: the dispatcher refused
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy's status
      tags:
      - STD_2.0.0
  /a1-p/healthcheck:
    get:
      responses:
        "200":
          description: OK
      summary: Say that A1 is up
      tags:
      - OSC_2.1.0
  /a1-p/policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: integer
            type: array
      summary: List the policy types
      tags:
      - OSC_2.1.0
  /a1-p/policytypes/{type}:
    delete:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: integer
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
        "404":
          description: Not Found
      summary: Delete a policy type that has no policies
      tags:
      - OSC_2.1.0
    get:
      parameters:
      - description: the type's id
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
      summary: Read a policy type
      tags:
      - OSC_2.1.0
    put:
      parameters:
      - description: the type's id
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
      summary: Create a policy type, or replace one that has no policies
      tags:
      - OSC_2.1.0
  /a1-p/policytypes/{type}/policies:
    get:
      parameters:
      - description: the type's id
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
      summary: List a type's policies
      tags:
      - OSC_2.1.0
  /a1-p/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: integer
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "202":
          description: Accepted
        "404":
          description: Not Found
      summary: Delete a policy
      tags:
      - OSC_2.1.0
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: integer
      - description: the policy's id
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
      summary: Read a policy
      tags:
      - OSC_2.1.0
    put:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: integer
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: where /sendstatus posts the status
        in: query
        name: notificationDestination
        type: string
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "202":
          description: Accepted
        "400":
          description: it violates the schema, its id is another type's, or it is
            a duplicate
        "404":
          description: Not Found
      summary: Create or replace a policy
      tags:
      - OSC_2.1.0
  /a1-p/policytypes/{type}/policies/{id}/status:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: integer
      - description: the policy's id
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
      summary: Read a policy's status
      tags:
      - OSC_2.1.0
  /a1policies:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the policies
      tags:
      - callout
  /a1policy/{id}:
    delete:
      parameters:
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a policy
      tags:
      - callout
    get:
      parameters:
      - description: the policy's id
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
      summary: Read a policy
      tags:
      - callout
    put:
      parameters:
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: the policy
          schema:
            type: object
        "201":
          description: the policy
          headers:
            Location:
              description: the policy's path
              type: string
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a policy
      tags:
      - callout
  /container_interfaces:
    get:
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
      summary: Name the dialect in use, and all that there are
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /counter/{name}:
    get:
      parameters:
      - description: the counter
        enum:
        - num_instances
        - num_types
        - datadelivery
        - interface
        - remote_hosts
        in: path
        name: name
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Read a counter
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /data-delivery:
    post:
      parameters:
      - description: the jobs are 100 and 101
        in: body
        name: body
        required: true
        schema:
          properties:
            job:
              type: string
          type: object
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
        "404":
          description: Not Found
      summary: Take and count a delivery of enrichment data
      tags:
      - OSC_2.1.0
  /datadelivery:
    post:
      parameters:
      - description: any JSON
        in: body
        name: body
        required: true
        schema:
          type: object
      produces:
      - text/plain
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Take and count a delivery of enrichment data
      tags:
      - STD_2.0.0
  /deleteall:
    post:
      produces:
      - text/plain
      responses:
        "200":
          description: All policy instances and types deleted
          schema:
            type: string
      summary: Forget every policy and type, the forced code and delay, and the count
        of deliveries
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /deleteinstances:
    post:
      produces:
      - text/plain
      responses:
        "200":
          description: All policy instances deleted
          schema:
            type: string
      summary: Forget every policy, and the forced code and delay
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /dispatcheradmin/forcedelay:
    post:
      parameters:
      - description: seconds; without it, there is no delay
        in: query
        maximum: 86400
        minimum: 0
        name: delay
        type: number
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Delay every request
      tags:
      - dispatcher
  /dispatcheradmin/forceresponse:
    post:
      parameters:
      - description: the status; without it, none is forced
        in: query
        maximum: 999
        minimum: 200
        name: code
        type: integer
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Answer every request with a status, until it is reset
      tags:
      - dispatcher
  /forcedelay:
    post:
      parameters:
      - description: seconds; without it, there is no delay
        in: query
        maximum: 86400
        minimum: 0
        name: delay
        type: number
      produces:
      - text/plain
      responses:
        "200":
          description: 'Force delay: 2 sec set for all A1 responses'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Delay every A1 request
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /forceresponse:
    post:
      parameters:
      - description: the status; without it, none is forced
        in: query
        maximum: 999
        minimum: 200
        name: code
        type: integer
      produces:
      - text/plain
      responses:
        "200":
          description: 'Force response code: 503 set for one single A1 response'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Answer the next A1 request with a status, and do not carry it out
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /ip:
    get:
      responses:
        "200":
          description: OK
          schema:
            properties:
              ip:
                type: string
            type: object
      summary: Tell the caller its address
      tags:
      - OSC_2.1.0
  /payload_logging/{state}:
    post:
      parameters:
      - description: the new state
        enum:
        - "on"
        - "off"
        in: path
        name: state
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: 'Payload and header logging set to: on'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Log the headers and bodies of requests and answers, or stop
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
      - callout
      - dispatcher
    put:
      parameters:
      - description: the new state
        enum:
        - "on"
        - "off"
        in: path
        name: state
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: 'Payload and header logging set to: on'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Log the headers and bodies of requests and answers, or stop
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
      - callout
      - dispatcher
  /policytype:
    delete:
      parameters:
      - description: the type's id
        in: query
        name: id
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "204":
          description: also if there was no such type
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Remove a policy type that has no policies
      tags:
      - STD_2.0.0
      - OSC_2.1.0
    put:
      parameters:
      - description: the type's id; a number in OSC 2.1.0
        in: query
        name: id
        required: true
        type: string
      - description: policySchema in STD 2.0.0; name, description, policy_type_id
          and create_schema in OSC 2.1.0
        in: body
        name: type
        required: true
        schema:
          type: object
      produces:
      - text/plain
      responses:
        "200":
          description: Policy type 1 is OK.
          schema:
            type: string
        "201":
          description: Policy type 1 is OK.
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Load a policy type, or replace one that has no policies
      tags:
      - STD_2.0.0
      - OSC_2.1.0
  /policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the policy types, as strings in every dialect
      tags:
      - STD_2.0.0
      - OSC_2.1.0
  /policytypes/{type}/kafkadispatcher/{id}:
    delete:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: the record's key
        in: header
        name: requestid
        type: string
      responses:
        "200":
          description: OK
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "408":
          description: no answer came
          schema:
            $ref: '#/definitions/Problem'
        "419":
          description: the receiver refused, or Kafka failed
          schema:
            $ref: '#/definitions/Problem'
      summary: Publish the deletion of a policy, and wait for the answer
      tags:
      - dispatcher
    put:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: the record's key
        in: header
        name: requestid
        type: string
      - description: any value marks an update
        in: header
        name: updateoper
        type: string
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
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
        "408":
          description: no answer came
          schema:
            $ref: '#/definitions/Problem'
        "419":
          description: the receiver refused, or Kafka failed
          schema:
            $ref: '#/definitions/Problem'
      summary: Publish the creation or update of a policy, and wait for the answer
      tags:
      - dispatcher
  /policytypes/{type}/kafkadispatcher/{id}/status:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      - description: the policy's id
        in: path
        name: id
        required: true
        type: string
      - description: the record's key
        in: header
        name: requestid
        type: string
      responses:
        "200":
          description: OK
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "408":
          description: no answer came
          schema:
            $ref: '#/definitions/Problem'
        "419":
          description: the receiver refused, or Kafka failed
          schema:
            $ref: '#/definitions/Problem'
      summary: Publish a query for a policy's status, and wait for the answer
      tags:
      - dispatcher
  /policytypetotopicmapping/{type}:
    get:
      parameters:
      - description: the type's id
        in: path
        name: type
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Topics'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type's topics
      tags:
      - dispatcher
  /sendstatus:
    post:
      description: OSC 2.1.0 answers with the callback's status, STD 1.1.3 with 200
        and the callback's body, and STD 2.0.0 with 204.
      parameters:
      - description: the policy
        in: query
        name: policyid
        required: true
        type: string
      produces:
      - text/plain
      - application/json
      responses:
        "200":
          description: OK
          schema:
            type: string
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "500":
          description: 'there is no destination; STD: the callback failed'
          schema:
            type: string
        "502":
          description: 'OSC: the callback failed'
          schema:
            type: string
        "504":
          description: 'OSC: the callback did not answer in time'
          schema:
            type: string
      summary: Post a policy's status to its notificationDestination
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /serveradmin/deleteinstances:
    post:
      produces:
      - text/plain
      responses:
        "200":
          description: All a1 policy instances deleted
          schema:
            type: string
      summary: Forget every policy
      tags:
      - callout
  /serveradmin/forcedelay:
    post:
      parameters:
      - description: seconds; without it, there is no delay
        in: query
        maximum: 86400
        minimum: 0
        name: delay
        type: number
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Delay every request
      tags:
      - callout
  /serveradmin/forceresponse:
    post:
      parameters:
      - description: the status; without it, none is forced
        in: query
        maximum: 999
        minimum: 200
        name: code
        type: integer
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Answer every request with a status, until it is reset
      tags:
      - callout
  /status:
    put:
      description: In OSC 2.1.0, a status other than ENFORCED and NOT_ENFORCED, or
        deleted, or created_at, gives the older form, with instance_status.
      parameters:
      - description: the policy
        in: query
        name: policyid
        required: true
        type: string
      - description: the new enforceStatus
        in: query
        name: status
        required: true
        type: string
      - description: the new enforceReason
        in: query
        name: reason
        type: string
      - description: 'OSC 2.1.0: the new has_been_deleted'
        in: query
        name: deleted
        type: string
      - description: 'OSC 2.1.0: the new created_at'
        in: query
        name: created_at
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: 'Status set to ENFORCED for policy: p1'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Set a policy's status
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
  /statustest:
    post:
      parameters:
      - description: any JSON
        in: body
        name: status
        required: true
        schema:
          type: object
      produces:
      - application/json
      - text/plain
      responses:
        "200":
          description: 'STD: the same JSON'
          schema:
            type: object
        "201":
          description: 'OSC: OK'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Take a status, as a callback to aim at
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
    put:
      parameters:
      - description: any JSON
        in: body
        name: status
        required: true
        schema:
          type: object
      produces:
      - application/json
      - text/plain
      responses:
        "200":
          description: 'STD: the same JSON'
          schema:
            type: object
        "201":
          description: 'OSC: OK'
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Take a status, as a callback to aim at
      tags:
      - STD_2.0.0
      - STD_1.1.3
      - OSC_2.1.0
produces:
- application/json
swagger: "2.0"
tags:
- description: a1-sim with A1_VERSION=STD_2.0.0, which is the default
  name: STD_2.0.0
- description: a1-sim with A1_VERSION=STD_1.1.3
  name: STD_1.1.3
- description: a1-sim with A1_VERSION=OSC_2.1.0
  name: OSC_2.1.0
- description: a1-sim callout
  name: callout
- description: a1-sim dispatcher
  name: dispatcher
