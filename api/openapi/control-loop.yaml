consumes:
- application/json
definitions:
  DeployResponse:
    properties:
      message:
        type: string
      uri:
        type: string
    type: object
  DeploymentGroup:
    properties:
      deploymentSubgroups:
        items:
          $ref: '#/definitions/DeploymentSubGroup'
        type: array
      name:
        type: string
    type: object
  DeploymentGroups:
    properties:
      groups:
        items:
          $ref: '#/definitions/DeploymentGroup'
        type: array
    required:
    - groups
    type: object
  DeploymentSubGroup:
    properties:
      action:
        enum:
        - POST
        - DELETE
        type: string
      pdpType:
        type: string
      policies:
        items:
          $ref: '#/definitions/ToscaConceptIdentifier'
        type: array
    type: object
  Guard:
    properties:
      actor:
        type: string
      controlLoopName:
        description: |-
          Loop, Actor, Recipe and Targets choose the operations. Each is a name or a regular expression
          for the whole name, in any case, and one that is empty chooses all.
        type: string
      description:
        type: string
      id:
        type: string
      limit_constraints:
        items:
          $ref: '#/definitions/controlloop.Constraint'
        type: array
      name:
        type: string
      recipe:
        type: string
      source:
        type: string
      targets:
        items:
          type: string
        type: array
    type: object
  Loop:
    properties:
      abated_policy:
        description: Abated, if set, is the id of the policy that runs after that
          event, to undo what the loop did.
        type: string
      abatement:
        description: Abatement makes a loop that has succeeded wait for its ABATED
          event.
        type: boolean
      controlLoopName:
        description: Name is what events give as closedLoopControlName.
        type: string
      pnf:
        $ref: '#/definitions/controlloop.PNF'
      policies:
        items:
          $ref: '#/definitions/controlloop.Policy'
        type: array
      policyName:
        description: PolicyName and Version are those of the TOSCA policy, or else
          Name and the file's version.
        type: string
      resources:
        items:
          $ref: '#/definitions/controlloop.Resource'
        type: array
      services:
        items:
          $ref: '#/definitions/controlloop.Service'
        type: array
      source:
        description: The file in POLICY_DIR, or "policy NAME VERSION" for one that
          was deployed.
        type: string
      timeout:
        description: Timeout is in seconds, and covers the whole loop. 0 means none.
        type: integer
      trigger_policy:
        description: Trigger is the id of the first policy, or FinalOpenLoop.
        type: string
      version:
        type: string
    type: object
  PdpDeployPolicies:
    properties:
      policies:
        items:
          $ref: '#/definitions/PolicyRef'
        type: array
    required:
    - policies
    type: object
  PolicyError:
    properties:
      errorDetails:
        type: string
    type: object
  PolicyRef:
    properties:
      policy-id:
        type: string
      policy-version:
        description: By default the latest.
        type: string
    type: object
  PolicyStatus:
    properties:
      failure-count:
        type: integer
      incomplete-count:
        type: integer
      policy-id:
        type: string
      policy-type:
        type: string
      policy-type-version:
        type: string
      policy-version:
        description: By default the latest.
        type: string
      success-count:
        description: 1 if this daemon runs policies of the type, and otherwise 0.
        type: integer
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
  Run:
    properties:
      abated:
        description: Whether the ABATED event has come.
        type: boolean
      closedLoopControlName:
        type: string
      deadline:
        description: When the loop times out.
        format: date-time
        type: string
      ended:
        format: date-time
        type: string
      event:
        $ref: '#/definitions/controlloop.Event'
      history:
        items:
          $ref: '#/definitions/controlloop.Attempt'
        type: array
      id:
        type: integer
      message:
        type: string
      phase:
        enum:
        - resolving
        - calling
        - waiting
        - pausing
        - holding
        - finished
        type: string
      policy:
        description: The id of the current policy.
        type: string
      requestId:
        type: string
      result:
        description: A final result, or "rejected".
        type: string
      started:
        format: date-time
        type: string
      target:
        description: The entity that is acted on, and locked.
        type: string
    type: object
  Source:
    properties:
      problems:
        items:
          $ref: '#/definitions/controlloop.Problem'
        type: array
      refused:
        description: A refused file's last good version, if it had one, is still in
          force.
        type: boolean
      source:
        type: string
    type: object
  ToscaConceptIdentifier:
    properties:
      name:
        type: string
      version:
        type: string
    type: object
  ToscaServiceTemplate:
    properties:
      policy_types:
        type: object
      topology_template:
        $ref: '#/definitions/ToscaTopologyTemplate'
      tosca_definitions_version:
        type: string
    type: object
  ToscaTopologyTemplate:
    properties:
      policies:
        description: Each entry maps a policy's name to the policy.
        items:
          type: object
        type: array
    type: object
  controlloop.Accumulation:
    properties:
      limit:
        type: integer
      period:
        description: Period is a whole number and one of s, m, h and d, as in "15m".
        type: string
    type: object
  controlloop.Attempt:
    properties:
      actor:
        type: string
      end:
        description: likewise
        type: integer
      message:
        type: string
      operation:
        type: string
      outcome:
        description: Outcome is a result as [Result.Outcome] spells it.
        type: string
      start:
        description: milliseconds since 1970
        type: integer
      subRequestId:
        type: string
      target:
        type: string
    type: object
  controlloop.Constraint:
    properties:
      blacklist:
        items:
          type: string
        type: array
      end:
        type: string
      freq_limit_per_target:
        description: |-
          Limit is how many attempts of one actor and recipe a target may get within WindowSeconds.
          Without a window there is no limit.
        type: integer
      start:
        description: Start and End are the times of day between which the rule holds.
          Without them it always does.
        type: string
      time_window_seconds:
        type: integer
    type: object
  controlloop.Event:
    properties:
      AAI:
        additionalProperties:
          type: string
        type: object
      closedLoopAlarmEnd:
        type: integer
      closedLoopAlarmStart:
        type: integer
      closedLoopControlName:
        type: string
      closedLoopEventClient:
        type: string
      closedLoopEventStatus:
        type: string
      from:
        type: string
      payload:
        description: Payload is for the actors.
        type: string
      policyName:
        type: string
      policyScope:
        type: string
      policyVersion:
        type: string
      requestID:
        type: string
      target:
        description: Target is the key in AAI that names the target, such as "pnf.pnf-name".
        type: string
      target_type:
        description: TargetType is VM, VNF or PNF.
        type: string
      version:
        type: string
    type: object
  controlloop.PNF:
    properties:
      PNFName:
        type: string
      PNFType:
        type: string
    type: object
  controlloop.Policy:
    properties:
      actor:
        type: string
      description:
        type: string
      id:
        type: string
      links:
        additionalProperties:
          type: string
        description: Links maps results to the ids of further policies. The other
          results are final.
        type: object
      name:
        type: string
      operationsAccumulateParams:
        allOf:
        - $ref: '#/definitions/controlloop.Accumulation'
        description: Accumulation gives failure_guard when the operation has been
          tried too often.
      payload:
        additionalProperties:
          type: string
        description: Payload holds scalars as they were written, and lists and mappings
          as JSON.
        type: object
      recipe:
        type: string
      retry:
        description: Retry is how many more attempts follow a failure.
        type: integer
      target:
        $ref: '#/definitions/controlloop.Target'
      timeout:
        description: Timeout is in seconds, and covers one attempt. 0 means the actor's
          own.
        type: integer
    type: object
  controlloop.Problem:
    properties:
      line:
        description: from 1; 0 if it concerns the whole file
        type: integer
      message:
        type: string
      warning:
        description: Warning marks a problem that does not keep the file from being
          used.
        type: boolean
    type: object
  controlloop.Resource:
    properties:
      resourceInvariantUUID:
        type: string
      resourceName:
        type: string
      resourceType:
        type: string
      resourceUUID:
        type: string
      resourceVersion:
        type: string
    type: object
  controlloop.Service:
    properties:
      serviceInvariantUUID:
        type: string
      serviceName:
        type: string
      serviceUUID:
        type: string
      serviceVersion:
        type: string
    type: object
  controlloop.Target:
    properties:
      modelCustomizationId:
        type: string
      modelInvariantId:
        type: string
      modelName:
        type: string
      modelVersion:
        type: string
      modelVersionId:
        type: string
      resourceID:
        type: string
      type:
        description: Type is VM, VNF, PNF, VFC or VFMODULE.
        type: string
    type: object
info:
  contact: {}
  description: Runs control-loop policies through actors. Events come, and notifications
    go, on Kafka topics.
  license:
    name: Apache-2.0
  title: Control loop
  version: 1.0.0
paths:
  /control-loop/v1/guards:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Guard'
            type: array
      summary: List the guards in force
      tags:
      - loops
  /control-loop/v1/policies:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/Loop'
            type: array
      summary: List the loops in force
      tags:
      - loops
  /control-loop/v1/policies/{name}:
    get:
      parameters:
      - description: the loop's name
        in: path
        name: name
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Loop'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a loop
      tags:
      - loops
  /control-loop/v1/policies/{name}/graph:
    get:
      parameters:
      - description: the loop's name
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
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Draw a loop as a Mermaid flowchart
      tags:
      - loops
  /control-loop/v1/runs:
    get:
      parameters:
      - description: only those of this loop
        in: query
        name: loop
        type: string
      - description: only those of this request
        in: query
        name: requestId
        type: string
      - description: only those on this entity
        in: query
        name: target
        type: string
      - description: only those in this state
        enum:
        - running
        - finished
        in: query
        name: state
        type: string
      - description: only those with a lower id, for the next page
        in: query
        name: before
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
            items:
              $ref: '#/definitions/Run'
            type: array
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: List runs, the newest first
      tags:
      - runs
  /control-loop/v1/runs/{id}:
    get:
      parameters:
      - description: the run
        in: path
        name: id
        required: true
        type: integer
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/Run'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a run
      tags:
      - runs
  /control-loop/v1/sources:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              allOf:
              - $ref: '#/definitions/Source'
              - properties:
                  problems:
                    items:
                      $ref: '#/definitions/controlloop.Problem'
                    type: array
                type: object
            type: array
      summary: List the policy files and deployed policies, with their problems
      tags:
      - loops
  /policy/api/v1/policies:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
      summary: List the policies
      tags:
      - Policy API
    post:
      consumes:
      - application/json
      - application/yaml
      parameters:
      - description: the template
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/ToscaServiceTemplate'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/PolicyError'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Store the policies of a service template
      tags:
      - Policy API
  /policy/api/v1/policies/{name}/versions/{version}:
    delete:
      parameters:
      - description: its name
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
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Delete a policy that is not deployed
      tags:
      - Policy API
    get:
      parameters:
      - description: its name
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
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Read a policy
      tags:
      - Policy API
  /policy/api/v1/policytypes:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
      summary: List the policy types
      tags:
      - Policy API
    post:
      consumes:
      - application/json
      - application/yaml
      parameters:
      - description: the template
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/ToscaServiceTemplate'
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Store the policy types of a service template
      tags:
      - Policy API
  /policy/api/v1/policytypes/{name}/versions/{version}:
    delete:
      parameters:
      - description: its name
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
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Delete a policy type that no policy has
      tags:
      - Policy API
    get:
      parameters:
      - description: its name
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
        "200":
          description: OK
          schema:
            $ref: '#/definitions/ToscaServiceTemplate'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Read a policy type
      tags:
      - Policy API
  /policy/pap/v1/pdps/deployments/batch:
    post:
      description: The daemon is its own only PDP, so the group's name and the pdpType
        do not matter.
      parameters:
      - description: the orders
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/DeploymentGroups'
      responses:
        "202":
          description: Accepted
          schema:
            $ref: '#/definitions/DeployResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/PolicyError'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Deploy and undeploy policies, all or none
      tags:
      - PAP
  /policy/pap/v1/pdps/policies:
    post:
      parameters:
      - description: the policies
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/PdpDeployPolicies'
      responses:
        "202":
          description: Accepted
          schema:
            $ref: '#/definitions/DeployResponse'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/PolicyError'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/PolicyError'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/PolicyError'
      summary: Deploy policies
      tags:
      - PAP
  /policy/pap/v1/pdps/policies/{name}:
    delete:
      parameters:
      - description: the policy
        in: path
        name: name
        required: true
        type: string
      responses:
        "202":
          description: Accepted
          schema:
            $ref: '#/definitions/DeployResponse'
      summary: Undeploy a policy
      tags:
      - PAP
  /policy/pap/v1/policies/deployed:
    get:
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/PolicyStatus'
            type: array
      summary: List the deployed policies
      tags:
      - PAP
produces:
- application/json
swagger: "2.0"
