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
      clientId:
        type: string
      groupId:
        type: string
      inputTopic:
        type: string
      jobId:
        type: string
      noOfReceivedBytes:
        type: integer
      noOfReceivedObjects:
        type: integer
      noOfSentBytes:
        type: integer
      noOfSentObjects:
        type: integer
      outputTopic:
        type: string
      typeId:
        type: string
    required:
    - jobId
    - noOfReceivedBytes
    - noOfReceivedObjects
    - noOfSentBytes
    - noOfSentObjects
    - typeId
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
  Statistics:
    properties:
      jobStatistics:
        items:
          $ref: '#/definitions/JobStatistics'
        type: array
    type: object
info:
  contact: {}
  description: Sends measurements to the jobs that consumers create in ICS.
  license:
    name: Apache-2.0
  title: PM producer
  version: 1.0.0
paths:
  /generic_dataproducer/health_check:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Health'
      summary: Answer the supervision of ICS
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
    post:
      parameters:
      - description: the job
        in: body
        name: job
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
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Start or change a job
  /generic_dataproducer/info_job/{id}:
    delete:
      parameters:
      - description: the job's id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
      summary: End a job
  /statistics:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Statistics'
      summary: Count what this replica has received and sent for each job
produces:
- application/json
swagger: "2.0"
