consumes:
- application/json
definitions:
  Cell:
    properties:
      connectedUserEquipments:
        items:
          type: string
        type: array
      currentState:
        $ref: '#/definitions/Label'
      id:
        type: string
      latitude:
        type: number
      longitude:
        type: number
    type: object
  CellList:
    properties:
      cells:
        items:
          $ref: '#/definitions/Cell'
        type: array
      itemsLength:
        type: integer
    type: object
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
  Label:
    properties:
      value:
        type: string
    type: object
  PMConfig:
    properties:
      event:
        type: object
      interval:
        example: 10
        type: number
      reportingMethod:
        enum:
        - VES
        - FILE_READY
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
  Topology:
    properties:
      cells:
        items:
          $ref: '#/definitions/Cell'
        type: array
      userEquipments:
        items:
          $ref: '#/definitions/UE'
        type: array
    type: object
  UE:
    properties:
      cellId:
        type: string
      cellsInRange:
        items:
          type: string
        type: array
      id:
        type: string
      latitude:
        type: number
      longitude:
        type: number
    type: object
  UEList:
    properties:
      itemsLength:
        type: integer
      ues:
        items:
          $ref: '#/definitions/UE'
        type: array
    type: object
info:
  contact: {}
  description: Cells and UEs that report by VES and obey A1 policies. RESTAPI_VERSION
    replaces the v1 in the paths. Errors are plain text. The live topics are at /ws.
  license:
    name: Apache-2.0
  title: A1 policy enforcement simulator
  version: 1.0.0
paths:
  /a1-p/healthcheck:
    get:
      responses:
        "200":
          description: OK
      summary: Say that A1 is up
      tags:
      - A1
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
      - A1
  /a1-p/policytypes/{type}:
    delete:
      parameters:
      - description: the policy type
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
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Delete a policy type that has no policies
      tags:
      - A1
    get:
      parameters:
      - description: the policy type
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
            type: string
      summary: Read a policy type
      tags:
      - A1
    put:
      parameters:
      - description: the policy type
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
            type: string
      summary: Create or replace a policy type
      tags:
      - A1
  /a1-p/policytypes/{type}/policies:
    get:
      parameters:
      - description: the policy type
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
            type: string
      summary: List a type's policies
      tags:
      - A1
  /a1-p/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Delete a policy
      tags:
      - A1
    get:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Read a policy
      tags:
      - A1
    put:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Create or replace a policy, and hand over its UE
      tags:
      - A1
  /a1-p/policytypes/{type}/policies/{id}/status:
    get:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Read a policy's status
      tags:
      - A1
  /pm-files/{name}:
    get:
      parameters:
      - description: the file's name
        in: path
        name: name
        required: true
        type: string
      produces:
      - application/gzip
      responses:
        "200":
          description: OK
          schema:
            type: file
        "404":
          description: Not Found
          schema:
            type: string
      summary: Fetch a PM file from XML_PM_LOCATION
      tags:
      - RAN
  /v1/a1-p/healthcheck:
    get:
      responses:
        "200":
          description: OK
      summary: Say that A1 is up
      tags:
      - A1
  /v1/a1-p/policytypes:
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
      - A1
  /v1/a1-p/policytypes/{type}:
    delete:
      parameters:
      - description: the policy type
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
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Delete a policy type that has no policies
      tags:
      - A1
    get:
      parameters:
      - description: the policy type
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
            type: string
      summary: Read a policy type
      tags:
      - A1
    put:
      parameters:
      - description: the policy type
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
            type: string
      summary: Create or replace a policy type
      tags:
      - A1
  /v1/a1-p/policytypes/{type}/policies:
    get:
      parameters:
      - description: the policy type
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
            type: string
      summary: List a type's policies
      tags:
      - A1
  /v1/a1-p/policytypes/{type}/policies/{id}:
    delete:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Delete a policy
      tags:
      - A1
    get:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Read a policy
      tags:
      - A1
    put:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Create or replace a policy, and hand over its UE
      tags:
      - A1
  /v1/a1-p/policytypes/{type}/policies/{id}/status:
    get:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      - description: the policy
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
            type: string
      summary: Read a policy's status
      tags:
      - A1
  /v1/ran:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Topology'
      summary: Read the cells and UEs
      tags:
      - RAN
  /v1/ran/cells:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/CellList'
      summary: List the cells
      tags:
      - RAN
  /v1/ran/cells/{id}:
    get:
      parameters:
      - description: the cell
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Cell'
        "404":
          description: Not Found
          schema:
            type: string
      summary: Read a cell
      tags:
      - RAN
  /v1/ran/cells/{id}/eventStructure:
    get:
      parameters:
      - description: the cell
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
        "404":
          description: Not Found
          schema:
            type: string
      summary: Tell how a cell is reporting
      tags:
      - RAN
  /v1/ran/cells/{id}/pmConfig:
    get:
      parameters:
      - description: the cell
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
        "404":
          description: Not Found
          schema:
            type: string
      summary: Tell how a cell is reporting
      tags:
      - RAN
  /v1/ran/cells/{id}/start:
    post:
      parameters:
      - description: the cell
        in: path
        name: id
        required: true
        type: string
      - description: by default the global one
        enum:
        - VES
        - FILE_READY
        in: query
        name: reportingMethod
        type: string
      - description: seconds between reports
        in: query
        name: interval
        type: number
      - description: a VES event, as the template
        in: body
        name: event
        schema:
          type: object
      responses:
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "409":
          description: Conflict
          schema:
            type: string
      summary: Make an inactive cell active, and have it report
      tags:
      - RAN
  /v1/ran/cells/{id}/startFailure:
    post:
      parameters:
      - description: the cell
        in: path
        name: id
        required: true
        type: string
      - description: by default the global one
        enum:
        - VES
        - FILE_READY
        in: query
        name: reportingMethod
        type: string
      - description: seconds between reports
        in: query
        name: interval
        type: number
      - description: a VES event, as the template
        in: body
        name: event
        schema:
          type: object
      responses:
        "202":
          description: Accepted
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "409":
          description: Conflict
          schema:
            type: string
      summary: Make an active cell fail
      tags:
      - RAN
  /v1/ran/cells/{id}/stop:
    post:
      parameters:
      - description: the cell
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
            type: string
        "409":
          description: Conflict
          schema:
            type: string
      summary: Make a cell inactive, which ends its reports and its failure
      tags:
      - RAN
  /v1/ran/cells/{id}/stopFailure:
    post:
      parameters:
      - description: the cell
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
            type: string
        "409":
          description: Conflict
          schema:
            type: string
      summary: Make a cell inactive, which ends its reports and its failure
      tags:
      - RAN
  /v1/ran/eventConfig:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
      summary: Read the defaults for start
      tags:
      - RAN
    post:
      parameters:
      - description: the defaults
        in: body
        name: config
        required: true
        schema:
          $ref: '#/definitions/PMConfig'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Change the defaults that the body has
      tags:
      - RAN
  /v1/ran/globalPMConfig:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
      summary: Read the defaults for start
      tags:
      - RAN
    post:
      parameters:
      - description: the defaults
        in: body
        name: config
        required: true
        schema:
          $ref: '#/definitions/PMConfig'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/PMConfig'
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Change the defaults that the body has
      tags:
      - RAN
  /v1/ran/policies/{type}:
    get:
      parameters:
      - description: the policy type
        in: path
        name: type
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            additionalProperties:
              type: string
            type: object
        "404":
          description: Not Found
          schema:
            type: string
      summary: Read a type's policies, each as a string under its ID
      tags:
      - RAN
  /v1/ran/refresh:
    get:
      responses:
        "200":
          description: OK
        "422":
          description: a file was refused, and its last good version stays
          schema:
            type: string
      summary: Reload the files that have changed, which resets their cells or UEs
      tags:
      - RAN
  /v1/ran/ues:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/UEList'
      summary: List the UEs
      tags:
      - RAN
  /v1/ran/ues/{id}:
    get:
      parameters:
      - description: the UE
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/UE'
        "404":
          description: Not Found
          schema:
            type: string
      summary: Read a UE
      tags:
      - RAN
produces:
- application/json
swagger: "2.0"
