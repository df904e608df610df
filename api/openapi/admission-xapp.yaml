definitions:
  Class:
    properties:
      accepted:
        type: integer
      blocking_rate:
        type: number
      class:
        description: Class is the subscriber profile id, or 0 for the default class.
        type: integer
      enforce:
        type: boolean
      in_window:
        type: integer
      policy:
        type: string
      rejected:
        type: integer
      trigger_threshold:
        type: integer
      window_seconds:
        type: integer
    type: object
  Status:
    properties:
      accepted:
        type: integer
      answers:
        type: integer
      classes:
        items:
          $ref: '#/definitions/Class'
        type: array
      indications:
        type: integer
      mode:
        enum:
        - E2AP_PROC_ONLY
        - REPORT
        - CONTROL
        type: string
      rejected:
        type: integer
      subscriptions:
        items:
          $ref: '#/definitions/Subscription'
        type: array
    type: object
  Subscription:
    properties:
      error:
        type: string
      gnb:
        type: string
      instance:
        type: integer
      subscribed:
        type: boolean
    type: object
info:
  contact: {}
  description: The subscriptions, policies and decisions of the xApp. Policies are
    set through A1.
  license:
    name: Apache-2.0
  title: Admission control xApp
  version: 1.0.0
paths:
  /policy-type:
    get:
      responses:
        "200":
          description: OK
          schema:
            type: object
      summary: Get the policy type, to be PUT to the A1 mediator
      tags:
      - Admission
  /status:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Status'
      summary: Get the subscriptions, the policies in force, and the decisions since
        the start
      tags:
      - Admission
produces:
- application/json
swagger: "2.0"
