consumes:
- application/json
definitions:
  Batch:
    properties:
      eventList:
        items:
          $ref: '#/definitions/Event'
        type: array
    type: object
  Envelope:
    properties:
      event:
        $ref: '#/definitions/Event'
    type: object
  Event:
    properties:
      commonEventHeader:
        $ref: '#/definitions/Header'
      faultFields:
        $ref: '#/definitions/Fault'
      heartbeatFields:
        $ref: '#/definitions/Heartbeat'
      notificationFields:
        $ref: '#/definitions/Notification'
      stndDefinedFields:
        $ref: '#/definitions/StndDefined'
    type: object
  Exception:
    properties:
      messageId:
        example: SVC0002
        type: string
      text:
        type: string
      variables:
        items:
          type: string
        type: array
    type: object
  Fault:
    properties:
      alarmCondition:
        type: string
      eventSeverity:
        enum:
        - CRITICAL
        - MAJOR
        - MINOR
        - WARNING
        - NORMAL
        type: string
      eventSourceType:
        type: string
      faultFieldsVersion:
        example: "4.0"
        type: string
      specificProblem:
        type: string
      vfStatus:
        example: Active
        type: string
    type: object
  Header:
    properties:
      domain:
        example: fault
        type: string
      eventId:
        type: string
      eventName:
        type: string
      eventType:
        type: string
      lastEpochMicrosec:
        type: number
      nfVendorName:
        type: string
      priority:
        enum:
        - High
        - Medium
        - Normal
        - Low
        type: string
      reportingEntityId:
        type: string
      reportingEntityName:
        type: string
      sequence:
        type: integer
      sourceId:
        type: string
      sourceName:
        type: string
      startEpochMicrosec:
        type: number
      stndDefinedNamespace:
        type: string
      timeZoneOffset:
        type: string
      version:
        example: "4.1"
        type: string
      vesEventListenerVersion:
        example: 7.2.1
        type: string
    type: object
  Heartbeat:
    properties:
      heartbeatFieldsVersion:
        example: "3.0"
        type: string
      heartbeatInterval:
        type: integer
    type: object
  NamedMap:
    properties:
      hashMap:
        additionalProperties:
          type: string
        type: object
      name:
        type: string
    type: object
  Notification:
    properties:
      arrayOfNamedHashMap:
        items:
          $ref: '#/definitions/NamedMap'
        type: array
      changeIdentifier:
        type: string
      changeType:
        type: string
      notificationFieldsVersion:
        example: "2.0"
        type: string
    type: object
  Refusal:
    properties:
      requestError:
        $ref: '#/definitions/RequestError'
    type: object
  RequestError:
    properties:
      PolicyException:
        $ref: '#/definitions/Exception'
      ServiceException:
        $ref: '#/definitions/Exception'
    type: object
  StndDefined:
    properties:
      data:
        type: object
      schemaReference:
        type: string
      stndDefinedFieldsVersion:
        example: "1.0"
        type: string
    type: object
info:
  contact: {}
  description: Takes VES events, and answers once Kafka has them.
  license:
    name: Apache-2.0
  title: VES collector
  version: 7.2.1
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
      summary: Say what this is
  /eventListener/v5:
    post:
      parameters:
      - description: the event, as version 7 has it
        in: body
        name: event
        required: true
        schema:
          $ref: '#/definitions/Envelope'
      responses:
        "202":
          description: Accepted
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Refusal'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Refusal'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Refusal'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Refusal'
      security:
      - BasicAuth: []
      summary: Publish one event
  /eventListener/v5/eventBatch:
    post:
      parameters:
      - description: the events, as version 7 has them
        in: body
        name: events
        required: true
        schema:
          $ref: '#/definitions/Batch'
      responses:
        "202":
          description: Accepted
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Refusal'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Refusal'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Refusal'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Refusal'
      security:
      - BasicAuth: []
      summary: Publish events of one domain
  /eventListener/v7:
    post:
      parameters:
      - description: the event, as version 7 has it
        in: body
        name: event
        required: true
        schema:
          $ref: '#/definitions/Envelope'
      responses:
        "202":
          description: Accepted
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Refusal'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Refusal'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Refusal'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Refusal'
      security:
      - BasicAuth: []
      summary: Publish one event
  /eventListener/v7/eventBatch:
    post:
      parameters:
      - description: the events, as version 7 has them
        in: body
        name: events
        required: true
        schema:
          $ref: '#/definitions/Batch'
      responses:
        "202":
          description: Accepted
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Refusal'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Refusal'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Refusal'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Refusal'
      security:
      - BasicAuth: []
      summary: Publish events of one domain
  /healthcheck:
    get:
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
      summary: Answer while the collector runs, without credentials
produces:
- application/json
securityDefinitions:
  BasicAuth:
    type: basic
swagger: "2.0"
