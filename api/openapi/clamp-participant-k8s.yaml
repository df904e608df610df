consumes:
- application/json
definitions:
  ChartInfo:
    properties:
      chartId:
        $ref: '#/definitions/Identifier'
      namespace:
        type: string
      overrideParams:
        additionalProperties:
          type: string
        type: object
      releaseName:
        type: string
      repository:
        $ref: '#/definitions/HelmRepository'
    type: object
  ChartList:
    properties:
      charts:
        items:
          $ref: '#/definitions/ChartInfo'
        type: array
    type: object
  Error:
    properties:
      errorDetails:
        example: 'line 12, column 13: node lamp: the type Lamp is neither defined
          nor standard'
        type: string
    type: object
  HelmRepository:
    properties:
      address:
        description: A host, or a whole URL.
        type: string
      password:
        type: string
      port:
        type: string
      protocol:
        type: string
      repoName:
        type: string
      userName:
        type: string
    type: object
  Identifier:
    properties:
      name:
        example: HttpParticipant0
        type: string
      version:
        example: 1.0.0
        type: string
    type: object
info:
  contact: {}
  description: Onboards Helm charts, adds repositories, and installs and uninstalls
    releases.
  license:
    name: Apache-2.0
  title: CLAMP Kubernetes participant
  version: 1.0.0
paths:
  /onap/k8sparticipant/helm/chart/{name}/{version}:
    delete:
      parameters:
      - description: the chart's name
        in: path
        name: name
        required: true
        type: string
      - description: its version
        in: path
        name: version
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
      summary: Delete an onboarded chart, and leave its release
  /onap/k8sparticipant/helm/charts:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ChartList'
      summary: List the onboarded charts
  /onap/k8sparticipant/helm/install:
    post:
      parameters:
      - description: the chart
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Identifier'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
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
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Error'
      summary: Install an onboarded chart
  /onap/k8sparticipant/helm/onboard/chart:
    post:
      consumes:
      - multipart/form-data
      parameters:
      - description: the .tgz
        in: formData
        name: chart
        required: true
        type: file
      - description: a ChartInfo as JSON; by default the chart's own name and version,
          in the namespace default
        in: formData
        name: info
        type: string
      - description: a values file
        in: formData
        name: values
        type: file
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
      summary: Onboard a chart
  /onap/k8sparticipant/helm/repo:
    post:
      parameters:
      - description: the repository
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/HelmRepository'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Error'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Error'
      summary: Add a chart repository
  /onap/k8sparticipant/helm/uninstall/{name}/{version}:
    delete:
      parameters:
      - description: the chart's name
        in: path
        name: name
        required: true
        type: string
      - description: its version
        in: path
        name: version
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Error'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Error'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Error'
      summary: Uninstall an onboarded chart's release
produces:
- application/json
swagger: "2.0"
