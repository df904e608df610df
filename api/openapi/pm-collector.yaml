definitions:
  DeadLetter:
    properties:
      error:
        type: string
      event:
        $ref: '#/definitions/Place'
      name:
        type: string
      reason:
        enum:
        - bad_event
        - bad_name
        - fetch_failed
        - missing
        - unreadable
        type: string
      sourceName:
        description: SourceName and Name are absent for an event that could not be
          read.
        type: string
      time:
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
  description: Lists and replays the measurement files that yielded no report.
  license:
    name: Apache-2.0
  title: PM collector
  version: 1.0.0
paths:
  /dead-letters:
    get:
      parameters:
      - description: only this node's
        in: query
        name: sourceName
        type: string
      - description: only this file
        in: query
        name: name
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
      summary: List the files that still have no report, newest first
  /dead-letters/replay:
    post:
      parameters:
      - description: only this node's
        in: query
        name: sourceName
        type: string
      - description: only this file
        in: query
        name: name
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
      summary: Try the listed files again
produces:
- application/json
swagger: "2.0"
