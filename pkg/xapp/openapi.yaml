swagger: "2.0"
info:
  title: xApp
  version: "1"
  description: The routes that every xApp has.
produces: [application/json]
paths:
  /ric/v1/health/alive:
    get: &alive
      summary: Whether the process serves
      responses: {"200": {description: It does}}
  /health/alive:
    get: *alive
  /ric/v1/health/ready:
    get: &ready
      summary: Whether the xApp is ready
      responses: {"200": {description: It is}, "503": {description: What it waits for}}
  /health/ready:
    get: *ready
  /ric/v1/metrics:
    get:
      summary: Prometheus metrics
      produces: [text/plain]
      responses: {"200": {description: The metrics}}
  /ric/v1/config:
    get:
      summary: The descriptor
      responses: {"200": {description: "An array of one element, whose member config is the descriptor as a string"}}
  /ric/v1/symptomdata:
    get:
      summary: Files for finding a fault
      produces: [application/zip]
      parameters:
        - {name: fromTime, in: query, type: integer, description: Seconds since 1970}
        - {name: toTime, in: query, type: integer, description: Seconds since 1970}
      responses: {"200": {description: A zip file}, "400": {description: A bad time}}
  /ric/v1/cm/{name}:
    post:
      summary: Store a document in SDL, and publish it
      parameters:
        - {name: name, in: path, type: string, required: true}
        - &body {name: body, in: body, required: true, schema: {type: object}}
      responses: {"200": {description: Stored}, "503": &storeFailed {description: The store failed}}
  /ric/v1/subscriptions/response:
    post:
      summary: Take the outcome of a subscription
      parameters: [*body]
      responses: {"200": {description: Taken}, "400": {description: Not an outcome}}
  /config:
    get:
      summary: The value of every option
      responses: {"200": &values {description: The value of every option}, "503": *storeFailed}
    put: &set
      summary: Set the options that the body names
      parameters: [*body]
      responses: {"200": *values, "400": {description: "An unknown option, or a value against its schema"}, "503": *storeFailed}
    post: *set
    delete:
      summary: Forget the values that were set while running
      responses: {"200": *values, "503": *storeFailed}
  /metadata:
    get:
      summary: The xApp's xapp_metadata.json
      responses: {"200": {description: The metadata}}
  /readme:
    get:
      summary: The xApp's documentation
      produces: [text/markdown]
      responses: {"200": {description: Markdown}}
