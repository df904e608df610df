consumes:
- application/json
definitions:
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
      waiting:
        description: Messages that are queued, or on their way.
        type: integer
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
  description: Delivers the messages of Kafka and DMaaP topics to the consumers of
    information jobs. Jobs are made in ICS, which calls these routes.
  license:
    name: Apache-2.0
  title: DMaaP mediator producer
  version: 1.0.0
paths:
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
