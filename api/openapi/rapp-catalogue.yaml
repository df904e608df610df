consumes:
- application/json
definitions:
  Problem:
    properties:
      detail:
        example: Service energy-saver not found
        type: string
      status:
        example: 404
        type: integer
    type: object
  Registration:
    properties:
      description:
        example: Puts idle cells to sleep
        type: string
      display_name:
        example: Energy saver
        type: string
      version:
        description: A number is taken as it is written.
        example: 1.0.0
        type: string
    required:
    - version
    type: object
  Service:
    properties:
      description:
        example: Puts idle cells to sleep
        type: string
      display_name:
        example: Energy saver
        type: string
      name:
        example: energy-saver
        type: string
      registrationDate:
        description: The day of the latest PUT, in UTC.
        format: date
        type: string
      version:
        description: A number is taken as it is written.
        example: 1.0.0
        type: string
    required:
    - name
    - registrationDate
    - version
    type: object
info:
  contact: {}
  description: Where rApps register themselves, for others to find.
  license:
    name: Apache-2.0
  title: rApp catalogue
  version: 1.0.0
paths:
  /services:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Service'
            type: array
      summary: List the services, by name
      tags:
      - services
  /services/{name}:
    delete:
      parameters:
      - description: the service
        in: path
        name: name
        required: true
        type: string
      responses:
        "204":
          description: also if there was none
      summary: Remove a service
      tags:
      - services
    get:
      parameters:
      - description: the service
        in: path
        name: name
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Service'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a service
      tags:
      - services
    put:
      parameters:
      - description: the service
        in: path
        name: name
        required: true
        type: string
      - description: the entry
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
          headers:
            Location:
              description: the entry's URL
              type: string
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Register a service, or replace its entry
      tags:
      - services
produces:
- application/json
swagger: "2.0"
