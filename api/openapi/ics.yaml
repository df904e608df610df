consumes:
- application/json
definitions:
  ConsumerType:
    properties:
      job_data_schema:
        type: object
      no_of_producers:
        type: integer
      type_status:
        allOf:
        - $ref: '#/definitions/Status'
        description: Enabled while at least one of its producers is.
    type: object
  EiJob:
    properties:
      eiTypeId:
        type: string
      jobDefinition:
        type: object
      jobOwner:
        type: string
      jobResultUri:
        type: string
      jobStatusNotificationUri:
        type: string
      statusNotificationUri:
        description: What the original's OpenAPI file calls jobStatusNotificationUri.
          It is only read.
        type: string
    required:
    - eiTypeId
    - jobDefinition
    - jobOwner
    type: object
  EiJobStatus:
    properties:
      eiJobStatus:
        $ref: '#/definitions/Status'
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
  JobPage:
    properties:
      jobs:
        items:
          $ref: '#/definitions/JobSummary'
        type: array
      total:
        description: How many jobs match, on all pages.
        type: integer
    type: object
  JobStatus:
    properties:
      info_job_status:
        allOf:
        - $ref: '#/definitions/Status'
        description: Status is enabled while at least one producer has accepted the
          job.
      producers:
        description: Producers are all that support the job's type, whether or not
          they accepted the job.
        items:
          type: string
        type: array
    required:
    - info_job_status
    - producers
    type: object
  JobSummary:
    properties:
      info_job_identity:
        type: string
      info_job_status:
        $ref: '#/definitions/Status'
      info_type_id:
        type: string
      job_owner:
        type: string
      last_updated:
        format: date-time
        type: string
    type: object
  Order:
    properties:
      info_type_id:
        type: string
      job_definition:
        type: object
      job_owner:
        type: string
      job_result_uri:
        description: ResultURI is where the data goes, for the types that are delivered
          over HTTP.
        type: string
      status_notification_uri:
        description: StatusURI hears when the job becomes enabled or disabled.
        type: string
    required:
    - info_type_id
    - job_definition
    - job_owner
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
  ProducerStatus:
    properties:
      operational_state:
        $ref: '#/definitions/Status'
    required:
    - operational_state
    type: object
  Registration:
    properties:
      info_job_callback_url:
        description: JobURL gets a POST of each job, and below it a DELETE of the
          job's id.
        type: string
      info_producer_supervision_callback_url:
        type: string
      supported_info_types:
        items:
          type: string
        type: array
    required:
    - info_job_callback_url
    - info_producer_supervision_callback_url
    - supported_info_types
    type: object
  ServiceStatus:
    properties:
      no_of_jobs:
        type: integer
      no_of_producers:
        type: integer
      no_of_types:
        type: integer
      status:
        example: success
        type: string
    type: object
  Status:
    enum:
    - ENABLED
    - DISABLED
    type: string
    x-enum-varnames:
    - Enabled
    - Disabled
  Type:
    properties:
      info_job_data_schema:
        description: Schema is the JSON schema of a job's definition.
        type: object
      info_type_information:
        description: Information is whatever else the type's producers want to share.
        type: object
    required:
    - info_job_data_schema
    type: object
  TypeSubscription:
    properties:
      owner:
        type: string
      status_result_uri:
        type: string
    required:
    - owner
    - status_result_uri
    type: object
info:
  contact: {}
  description: Consumers order data as jobs of an information type, and ICS hands
    each job to the producers that support its type. A job made through the consumer
    API is also seen through A1-EI, and the other way round.
  license:
    name: Apache-2.0
  title: Information Coordination Service
  version: 1.0.0
paths:
  /A1-EI/v1/eijobs:
    get:
      parameters:
      - description: only those of this type
        in: query
        name: eiTypeId
        type: string
      - description: only those of this owner
        in: query
        name: owner
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List jobs
      tags:
      - A1-EI
  /A1-EI/v1/eijobs/{eiJobId}:
    delete:
      parameters:
      - description: the job
        in: path
        name: eiJobId
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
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
      summary: Delete a job
      tags:
      - A1-EI
    get:
      parameters:
      - description: the job
        in: path
        name: eiJobId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/EiJob'
        "401":
          description: Unauthorized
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
      summary: Read a job
      tags:
      - A1-EI
    put:
      description: As in the consumer API.
      parameters:
      - description: the job
        in: path
        name: eiJobId
        required: true
        type: string
      - description: the job
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/EiJob'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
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
      summary: Create or replace a job
      tags:
      - A1-EI
  /A1-EI/v1/eijobs/{eiJobId}/status:
    get:
      parameters:
      - description: the job
        in: path
        name: eiJobId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/EiJobStatus'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a job's status
      tags:
      - A1-EI
  /A1-EI/v1/eitypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the types
      tags:
      - A1-EI
  /A1-EI/v1/eitypes/{eiTypeId}:
    get:
      parameters:
      - description: the type
        in: path
        name: eiTypeId
        required: true
        type: string
      responses:
        "200":
          description: always {}
          schema:
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Check that a type exists
      tags:
      - A1-EI
  /data-consumer/v1/info-job-page:
    get:
      description: The original lacks this route.
      parameters:
      - description: only those of this type
        in: query
        name: infoTypeId
        type: string
      - description: only those of this owner
        in: query
        name: owner
        type: string
      - description: only those whose id contains this
        in: query
        name: search
        type: string
      - description: skip this many
        in: query
        name: offset
        type: integer
      - default: 100
        description: at most this many
        in: query
        maximum: 1000
        name: limit
        type: integer
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/JobPage'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: List a page of jobs, with their status
      tags:
      - Data consumer
  /data-consumer/v1/info-jobs:
    delete:
      parameters:
      - description: the owner
        in: query
        name: owner
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete all jobs of an owner
      tags:
      - Data consumer
    get:
      parameters:
      - description: only those of this type
        in: query
        name: infoTypeId
        type: string
      - description: only those of this owner
        in: query
        name: owner
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List jobs
      tags:
      - Data consumer
  /data-consumer/v1/info-jobs/{infoJobId}:
    delete:
      parameters:
      - description: the job
        in: path
        name: infoJobId
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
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
      summary: Delete a job
      tags:
      - Data consumer
    get:
      parameters:
      - description: the job
        in: path
        name: infoJobId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Order'
        "401":
          description: Unauthorized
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
      summary: Read a job
      tags:
      - Data consumer
    put:
      description: The job gets the type that it names, or else the lowest version
        that serves it. The answer comes after the producers have been called, and
        whatever they said; the job's status tells. 409 means that the job has a type
        of another name.
      parameters:
      - description: the job
        in: path
        name: infoJobId
        required: true
        type: string
      - description: the job
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Order'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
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
      summary: Create or replace a job
      tags:
      - Data consumer
  /data-consumer/v1/info-jobs/{infoJobId}/status:
    get:
      parameters:
      - description: the job
        in: path
        name: infoJobId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/JobStatus'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a job's status
      tags:
      - Data consumer
  /data-consumer/v1/info-type-subscription:
    get:
      parameters:
      - description: only those of this owner
        in: query
        name: owner
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List type subscriptions
      tags:
      - Data consumer
  /data-consumer/v1/info-type-subscription/{subscriptionId}:
    delete:
      parameters:
      - description: the subscription
        in: path
        name: subscriptionId
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a type subscription
      tags:
      - Data consumer
    get:
      parameters:
      - description: the subscription
        in: path
        name: subscriptionId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/TypeSubscription'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a type subscription
      tags:
      - Data consumer
    put:
      description: Each later PUT or DELETE of a type is posted to the URI. A subscription
        that fails four times in a row is deleted.
      parameters:
      - description: the subscription
        in: path
        name: subscriptionId
        required: true
        type: string
      - description: the subscription
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/TypeSubscription'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Subscribe to changes of the types
      tags:
      - Data consumer
  /data-consumer/v1/info-types:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the types
      tags:
      - Data consumer
  /data-consumer/v1/info-types/{infoTypeId}:
    get:
      parameters:
      - description: the type
        in: path
        name: infoTypeId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ConsumerType'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a type's schema and status
      tags:
      - Data consumer
  /data-producer/v1/info-producers:
    get:
      parameters:
      - description: only those that support this type
        in: query
        name: infoTypeId
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the producers
      tags:
      - Data producer
  /data-producer/v1/info-producers/{infoProducerId}:
    delete:
      parameters:
      - description: the producer
        in: path
        name: infoProducerId
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Remove a producer, and keep its types and jobs
      tags:
      - Data producer
    get:
      parameters:
      - description: the producer
        in: path
        name: infoProducerId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Registration'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a producer's registration
      tags:
      - Data producer
    put:
      description: After the answer the producer is sent all its jobs, even if nothing
        has changed. 404 means that a type is unknown.
      parameters:
      - description: the producer
        in: path
        name: infoProducerId
        required: true
        type: string
      - description: its types and callbacks
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Registration'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Register a producer
      tags:
      - Data producer
  /data-producer/v1/info-producers/{infoProducerId}/info-jobs:
    get:
      parameters:
      - description: the producer
        in: path
        name: infoProducerId
        required: true
        type: string
      - description: the ETag of an earlier answer
        in: header
        name: If-None-Match
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Job'
            type: array
        "304":
          description: Not Modified
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the jobs that a producer supports
      tags:
      - Data producer
  /data-producer/v1/info-producers/{infoProducerId}/status:
    get:
      parameters:
      - description: the producer
        in: path
        name: infoProducerId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ProducerStatus'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read the outcome of a producer's last supervision
      tags:
      - Data producer
  /data-producer/v1/info-types:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
      summary: List the types
      tags:
      - Data producer
  /data-producer/v1/info-types/{infoTypeId}:
    delete:
      description: 409 while a producer supports the type.
      parameters:
      - description: the type
        in: path
        name: infoTypeId
        required: true
        type: string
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
      summary: Delete a type and its jobs
      tags:
      - Data producer
    get:
      parameters:
      - description: the type
        in: path
        name: infoTypeId
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Type'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a type
      tags:
      - Data producer
    put:
      description: Every type subscription hears of it. The type's jobs are not checked
        again.
      parameters:
      - description: the type; name_MAJOR.MINOR.PATCH gives it a version
        in: path
        name: infoTypeId
        required: true
        type: string
      - description: the type
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Type'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Create or replace a type
      tags:
      - Data producer
  /status:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ServiceStatus'
      summary: Count the producers, types and jobs
      tags:
      - Status
produces:
- application/json
swagger: "2.0"
