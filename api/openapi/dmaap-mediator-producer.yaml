consumes:
- application/json
definitions:
  DeadLetter:
    properties:
      error:
        type: string
      event:
        allOf:
        - $ref: '#/definitions/Place'
        description: Event is where the message was read.
      job:
        type: string
      keyBase64:
        format: base64
        type: string
      message:
        description: |-
          Message is absent if the message is not UTF-8, and then there is messageBase64. Both are absent if
          the topic does not take a record of that size.
        type: string
      messageBase64:
        format: base64
        type: string
      reason:
        type: string
      time:
        type: string
      type:
        type: string
    type: object
  Health:
    properties:
      registeredStatus:
        enum:
        - registered
        - not registered
        type: string
    type: object
  Job:
    properties:
      info_job_data:
        type: object
      info_job_identity:
        type: string
      info_type_identity:
        type: string
      last_updated:
        description: LastUpdated is in RFC 3339.
        type: string
      owner:
        type: string
      target_uri:
        type: string
    required:
    - info_job_identity
    type: object
  JobStatistics:
    properties:
      delivered:
        type: integer
      dropped:
        additionalProperties:
          format: int64
          type: integer
        description: By reason.
        type: object
      filtered:
        description: Messages that the filter did not select.
        type: integer
      info_job_identity:
        type: string
      problem:
        description: Why the last delivery failed; absent if it did not.
        type: string
      retrying:
        allOf:
        - $ref: '#/definitions/MessagePlace'
        description: Where a message is that is being retried; absent if none is.
      waiting:
        description: Messages that are on their way, queued, or still in the topic.
          The filter has not seen those in the topic.
        type: integer
    type: object
  MessagePlace:
    properties:
      offset:
        type: integer
      partition:
        type: integer
      topic:
        type: string
    type: object
  Place:
    properties:
      offset:
        type: integer
      partition:
        type: integer
      topic:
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
  Replay:
    properties:
      expired:
        description: Expired is the number of those whose record Kafka no longer has.
        type: integer
      hopeless:
        description: Hopeless is the number of those that no other attempt could help.
        type: integer
      replayed:
        description: Replayed is the number of dead letters that will be tried again.
        type: integer
    type: object
info:
  contact: {}
  description: Delivers the messages of Kafka and DMaaP topics to the consumers of
    information jobs. Jobs are made in ICS, which calls these routes.
  license:
    name: Apache-2.0
  title: DMaaP mediator producer
  version: 1.0.0
paths:
  /dead-letters:
    get:
      description: The answer has at most 1,000 letters and 16 MiB. The header X-Total-Count
        has the number of all.
      parameters:
      - description: only this job's
        in: query
        name: job
        type: string
      - description: only those of this information type
        in: query
        name: type
        type: string
      - description: only those with this reason
        in: query
        name: reason
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/DeadLetter'
            type: array
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: List the messages that consumers have refused for good, newest first
      tags:
      - Dead letters
  /dead-letters/replay:
    post:
      parameters:
      - description: only this job's
        in: query
        name: job
        type: string
      - description: only those of this information type
        in: query
        name: type
        type: string
      - description: only those with this reason
        in: query
        name: reason
        type: string
      responses:
        "202":
          description: Accepted
          schema:
            $ref: '#/definitions/Replay'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Deliver dead letters again, each to its own job
      tags:
      - Dead letters
  /generic_dataproducer/health_check:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Health'
      summary: Show whether the producer is registered in ICS
      tags:
      - Callbacks
  /generic_dataproducer/info_job:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Job'
            type: array
      summary: List the running jobs
      tags:
      - Callbacks
    post:
      parameters:
      - description: the job
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Job'
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Start or replace a job
      tags:
      - Callbacks
  /generic_dataproducer/info_job/{id}:
    delete:
      parameters:
      - description: the job
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
      summary: Stop a job, if it is running
      tags:
      - Callbacks
  /health_check:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Health'
      summary: Show whether the producer is registered in ICS
      tags:
      - Callbacks
  /info_job:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Job'
            type: array
      summary: List the running jobs
      tags:
      - Callbacks
    post:
      parameters:
      - description: the job
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Job'
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Start or replace a job
      tags:
      - Callbacks
  /info_job/{id}:
    delete:
      parameters:
      - description: the job
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
      summary: Stop a job, if it is running
      tags:
      - Callbacks
  /statistics:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/JobStatistics'
            type: array
      summary: Show what has become of each job's messages on this replica
      tags:
      - Status
produces:
- application/json
swagger: "2.0"
