consumes:
- application/json
definitions:
  Config:
    properties:
      config:
        type: object
      metadata:
        $ref: '#/definitions/descriptor.ConfigMetadata'
    type: object
  Endpoint:
    properties:
      address:
        type: string
      port:
        type: integer
    required:
    - address
    - port
    type: object
  Instance:
    properties:
      failure:
        description: Failure says why the status is "failed".
        type: string
      httpEndpoint:
        type: string
      ip:
        type: string
      name:
        type: string
      policies:
        items:
          type: integer
        type: array
      port:
        type: integer
      rxMessages:
        items:
          type: string
        type: array
      status:
        description: '"running", "failed", …'
        type: string
      txMessages:
        items:
          type: string
        type: array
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
  Process:
    properties:
      address:
        type: string
      control:
        type: string
      detail:
        type: string
      since:
        type: string
      table:
        description: Table says how far the current table has got, and Since from
          when.
        enum:
        - pending
        - accepted
        - sent
        - refused
        - no_answer
        - unreachable
        type: string
    type: object
  Route:
    properties:
      label:
        description: Label is the type as logs show it.
        example: 20010 (A1_POLICY_REQ)
        type: string
      subId:
        example: 20008
        type: integer
      to:
        description: 'To is written as in a route table: each ";" group gets a copy,
          and its "," members take turns.'
        example: 127.0.0.1:4560
        type: string
      type:
        example: 20010
        type: integer
    type: object
  Routes:
    properties:
      meids:
        additionalProperties:
          type: string
        description: Meids maps each RAN node to its E2 termination.
        type: object
      processes:
        items:
          $ref: '#/definitions/Process'
        type: array
      routes:
        items:
          $ref: '#/definitions/Route'
        type: array
    type: object
  Subscriber:
    properties:
      address:
        type: string
      port:
        type: integer
      subscription_id:
        type: integer
    required:
    - address
    - port
    - subscription_id
    type: object
  Subscription:
    properties:
      data:
        $ref: '#/definitions/SubscriptionData'
      id:
        type: string
    type: object
  SubscriptionData:
    properties:
      eventType:
        enum:
        - deployed
        - undeployed
        - created
        - modified
        - deleted
        - restarted
        - all
        type: string
      maxRetries:
        maximum: 100
        minimum: 0
        type: integer
      retryTimer:
        maximum: 3600
        minimum: 0
        type: integer
      targetUrl:
        type: string
    required:
    - eventType
    - targetUrl
    type: object
  SubscriptionResponse:
    properties:
      eventType:
        type: string
      id:
        type: string
      version:
        type: integer
    type: object
  Termination:
    properties:
      E2TAddress:
        example: 127.0.0.1:38000
        type: string
      ranNamelist:
        items:
          type: string
        type: array
    required:
    - E2TAddress
    type: object
  XApp:
    properties:
      instances:
        items:
          $ref: '#/definitions/Instance'
        type: array
      name:
        type: string
      status:
        enum:
        - deployed
        - failed
        type: string
      version:
        type: string
    type: object
  descriptor.ConfigMetadata:
    properties:
      configType:
        description: '"json"'
        type: string
      namespace:
        type: string
      xappName:
        type: string
    type: object
  descriptor.Deregistration:
    properties:
      appInstanceName:
        type: string
      appName:
        type: string
    type: object
  descriptor.Registration:
    properties:
      appInstanceName:
        description: AppInstanceName is the descriptor's name.
        type: string
      appName:
        description: AppName tells the process from the xApp's others. O-RAN SC's
          frameworks send the host name.
        type: string
      appVersion:
        type: string
      config:
        description: Config is the descriptor, or empty if the manager is to fetch
          it.
        type: string
      configPath:
        description: ConfigPath is where HTTPEndpoint serves the descriptor, if not
          at the constant of that name.
        type: string
      httpEndpoint:
        description: HTTPEndpoint and RMREndpoint are "host:port".
        type: string
      rmrEndpoint:
        type: string
    type: object
info:
  contact: {}
  description: Registered xApps, the RMR routes that follow from them, and their configuration.
  license:
    name: Apache-2.0
  title: xApp manager
  version: 0.3.3
paths:
  /ric/v1/config:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Config'
            type: array
      summary: List the xApps' descriptors
      tags:
      - Configuration
  /ric/v1/config/{element}:
    get:
      parameters:
      - description: a top-level member, such as controls
        in: path
        name: element
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Config'
            type: array
      summary: List one member of each descriptor that has it
      tags:
      - Configuration
  /ric/v1/deregister:
    post:
      parameters:
      - description: the names that it had
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/descriptor.Deregistration'
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Withdraw a registration
      tags:
      - xApps
  /ric/v1/handles/e2t:
    delete:
      parameters:
      - description: only the address counts
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Termination'
      responses:
        "201":
          description: as from O-RAN SC's routing manager
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Remove an E2 termination with its RAN nodes
      tags:
      - Routes
    post:
      parameters:
      - description: its RMR endpoint, and the meids of its nodes
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Termination'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Add an E2 termination, or replace the list of its RAN nodes
      tags:
      - Routes
  /ric/v1/handles/xapp-subscription-handle:
    delete:
      parameters:
      - description: as it was posted
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Subscriber'
      responses:
        "200":
          description: it is removed
        "204":
          description: it was not there
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Stop routing the indications of an E2 subscription to an endpoint
      tags:
      - Routes
    post:
      parameters:
      - description: the xApp's RMR endpoint, and the id that the indications carry
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Subscriber'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Route the indications of an E2 subscription to one more endpoint
      tags:
      - Routes
  /ric/v1/handles/xapp-subscription-handle/{id}:
    put:
      parameters:
      - description: the id that the indications carry
        in: path
        name: id
        required: true
        type: integer
      - description: the xApps' RMR endpoints
        in: body
        name: body
        required: true
        schema:
          items:
            $ref: '#/definitions/Endpoint'
          type: array
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Replace the endpoints that get the indications of an E2 subscription
      tags:
      - Routes
  /ric/v1/health/alive:
    get:
      responses:
        "200":
          description: OK
      summary: Check that the process serves
      tags:
      - Health
  /ric/v1/health/ready:
    get:
      responses:
        "200":
          description: OK
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Check that registrations can be stored
      tags:
      - Health
  /ric/v1/register:
    post:
      description: appInstanceName is the xApp's name, and appName tells its processes
        apart. Registering again replaces.
      parameters:
      - description: the process, and its descriptor or where to fetch that
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/descriptor.Registration'
      responses:
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Register a process of an xApp
      tags:
      - xApps
  /ric/v1/routes:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Routes'
      summary: Show the route table, and which processes have it
      tags:
      - Routes
  /ric/v1/subscriptions:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Subscription'
            type: array
      summary: List the webhooks
      tags:
      - Webhooks
    post:
      parameters:
      - description: where, and of what
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Subscription'
      responses:
        "201":
          description: Created
          schema:
            $ref: '#/definitions/SubscriptionResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "429":
          description: Too Many Requests
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Ask to be told of changes to xApps
      tags:
      - Webhooks
  /ric/v1/subscriptions/{id}:
    delete:
      parameters:
      - description: its id
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a webhook
      tags:
      - Webhooks
    get:
      parameters:
      - description: its id
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Subscription'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a webhook
      tags:
      - Webhooks
    put:
      parameters:
      - description: its id
        in: path
        name: id
        required: true
        type: string
      - description: where, and of what
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/Subscription'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/SubscriptionResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Change a webhook
      tags:
      - Webhooks
  /ric/v1/xapps:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/XApp'
            type: array
      summary: List the xApps
      tags:
      - xApps
  /ric/v1/xapps/{name}:
    get:
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/XApp'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read an xApp
      tags:
      - xApps
  /ric/v1/xapps/{name}/instances/{instance}:
    get:
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      - description: the appName of its registration
        in: path
        name: instance
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Instance'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read one process of an xApp
      tags:
      - xApps
  /xappconfiguration/config/{name}:
    delete:
      description: The request goes to /config of each running process of the xApp,
        which checks it. If the first refuses it, no other is asked.
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      - description: options by name
        in: body
        name: body
        schema:
          type: object
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Change or reset an xApp's options
      tags:
      - Configuration
    get:
      description: The answer is that of the xApp's own /config. For an xApp without
        one it is the controls of its descriptor.
      parameters:
      - description: the xApp
        in: path
        name: name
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
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read an xApp's options
      tags:
      - Configuration
    post:
      description: The request goes to /config of each running process of the xApp,
        which checks it. If the first refuses it, no other is asked.
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      - description: options by name
        in: body
        name: body
        schema:
          type: object
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Change or reset an xApp's options
      tags:
      - Configuration
    put:
      description: The request goes to /config of each running process of the xApp,
        which checks it. If the first refuses it, no other is asked.
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      - description: options by name
        in: body
        name: body
        schema:
          type: object
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Change or reset an xApp's options
      tags:
      - Configuration
  /xappconfiguration/metadata/{name}:
    get:
      description: The answer is that of the xApp's own /metadata, which declares
        its options and their widgets.
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "204":
          description: the xApp has none
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read an xApp's metadata
      tags:
      - Configuration
  /xappconfiguration/readme/{name}:
    get:
      parameters:
      - description: the xApp
        in: path
        name: name
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "204":
          description: the xApp has none
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "502":
          description: Bad Gateway
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read an xApp's readme
      tags:
      - Configuration
produces:
- application/json
swagger: "2.0"
