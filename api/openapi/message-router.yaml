consumes:
- application/json
definitions:
  ACL:
    properties:
      enabled:
        type: boolean
      users:
        items:
          type: string
        type: array
    type: object
  Error:
    properties:
      helpURL:
        type: string
      message:
        type: string
      mrstatus:
        example: 3001
        type: integer
      status:
        example: 404
        type: integer
    type: object
  NewTopic:
    properties:
      partitionCount:
        type: integer
      replicationCount:
        type: integer
      topicDescription:
        type: string
      topicName:
        type: string
    required:
    - topicName
    type: object
  Receipt:
    properties:
      count:
        type: integer
      serverTimeMs:
        type: integer
    type: object
  Topic:
    properties:
      description:
        type: string
      name:
        type: string
      owner:
        type: string
      partitionCount:
        type: integer
      readerAcl:
        $ref: '#/definitions/ACL'
      replicationCount:
        type: integer
      writerAcl:
        $ref: '#/definitions/ACL'
    type: object
  TopicNames:
    properties:
      topics:
        items:
          type: string
        type: array
    type: object
  TopicSummaries:
    properties:
      topics:
        items:
          $ref: '#/definitions/TopicSummary'
        type: array
    type: object
  TopicSummary:
    properties:
      owner:
        type: string
      topicName:
        type: string
      txenabled:
        type: boolean
    type: object
info:
  contact: {}
  description: DMaaP Message Router's HTTP API over Kafka. Every path is also served
    with a trailing slash.
  license:
    name: Apache-2.0
  title: Message router
  version: 1.0.0
paths:
  /events/{topic}:
    post:
      consumes:
      - application/json
      - text/plain
      - application/cambria
      - application/cambria-zip
      - application/octet-stream
      description: Creates a missing topic. JSON is one object or an array of them,
        text has one message a line, and any other type is one message.
      parameters:
      - description: the topic
        in: path
        name: topic
        required: true
        type: string
      - description: the key of messages without one; by default the sender's IP address
        in: query
        name: partitionKey
        type: string
      - description: the messages
        in: body
        name: messages
        required: true
        schema:
          type: object
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Receipt'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Error'
        "413":
          description: Request Entity Too Large
          schema:
            $ref: '#/definitions/Error'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: Publish messages
      tags:
      - events
  /events/{topic}/{group}/{consumerId}:
    get:
      description: Answers with the group's next messages, each as a string, or with
        [] after the timeout. A new group starts at the end.
      parameters:
      - description: the topic
        in: path
        name: topic
        required: true
        type: string
      - description: the group, whose consumers share the messages
        in: path
        name: group
        required: true
        type: string
      - description: any name for this consumer
        in: path
        name: consumerId
        required: true
        type: string
      - default: 10000
        description: milliseconds to wait for a message, at most 60000
        in: query
        name: timeout
        type: integer
      - description: the most messages to return
        in: query
        name: limit
        type: integer
      - description: the X-Receipt of the poll before, or none. With it, messages
          come again unless the next poll acknowledges them within 5 s
        in: header
        name: X-Acknowledge
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: string
            type: array
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Error'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Error'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: Consume messages
      tags:
      - events
  /topics:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/TopicNames'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: List the topics' names
      tags:
      - topics
  /topics/{topic}:
    delete:
      parameters:
      - description: the topic
        in: path
        name: topic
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
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: Delete a topic with its messages
      tags:
      - topics
    get:
      parameters:
      - description: the topic
        in: path
        name: topic
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Topic'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Error'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: Describe a topic
      tags:
      - topics
  /topics/create:
    post:
      parameters:
      - description: the topic
        in: body
        name: topic
        required: true
        schema:
          $ref: '#/definitions/NewTopic'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Topic'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "403":
          description: Forbidden
          schema:
            $ref: '#/definitions/Error'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Error'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: Create a topic
      tags:
      - topics
  /topics/listAll:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/TopicSummaries'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Error'
      summary: List the topics
      tags:
      - topics
produces:
- application/json
swagger: "2.0"
