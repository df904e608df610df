consumes:
- application/json
definitions:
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
  StatusInfo:
    properties:
      status:
        example: success
        type: string
    type: object
  v1.Policy:
    properties:
      id:
        type: string
      json:
        type: object
      lastModified:
        example: Wed, 01 Apr 2020 07:45:45 GMT
        type: string
      ownerServiceName:
        type: string
      ric:
        type: string
      type:
        type: string
    type: object
  v1.PolicyInfo:
    properties:
      id:
        type: string
      json:
        type: object
      lastModified:
        example: Wed, 01 Apr 2020 07:45:45 GMT
        type: string
      ric:
        type: string
      service:
        type: string
      type:
        type: string
    type: object
  v1.RicInfo:
    properties:
      dialect:
        description: The version of A1 that the RIC was last found to speak.
        example: STD_2.0.0
        type: string
      managedElementIds:
        items:
          type: string
        type: array
      policyTypes:
        items:
          type: string
        type: array
      problem:
        description: Why the last check of the RIC failed.
        type: string
      ricName:
        type: string
      state:
        enum:
        - UNAVAILABLE
        - SYNCHRONIZING
        - AVAILABLE
        - CONSISTENCY_CHECK
        type: string
    type: object
  v1.ServiceRegistrationInfo:
    properties:
      callbackUrl:
        type: string
      keepAliveIntervalSeconds:
        description: 0 means that the service never expires.
        type: integer
      serviceName:
        type: string
    required:
    - serviceName
    type: object
  v1.ServiceStatus:
    properties:
      callbackUrl:
        type: string
      keepAliveIntervalSeconds:
        description: 0 means that the service never expires.
        type: integer
      serviceName:
        type: string
      timeSinceLastActivitySeconds:
        type: integer
    required:
    - serviceName
    type: object
  v2.PolicyCount:
    properties:
      policies:
        type: integer
      policytype_id:
        type: string
      ric_id:
        type: string
      service_id:
        type: string
    type: object
  v2.PolicyCountList:
    properties:
      counts:
        items:
          $ref: '#/definitions/v2.PolicyCount'
        type: array
    type: object
  v2.PolicyIdList:
    properties:
      policy_ids:
        items:
          type: string
        type: array
    type: object
  v2.PolicyInfo:
    properties:
      policy_data:
        type: object
      policy_id:
        type: string
      policytype_id:
        description: Empty for an A1 1.1.3 RIC.
        type: string
      ric_id:
        type: string
      service_id:
        type: string
      status_notification_uri:
        description: The RIC posts changes of the policy's status here.
        type: string
      transient:
        description: A transient policy is not restored when the RIC has lost it.
        type: boolean
    required:
    - policy_data
    - policy_id
    - policytype_id
    - ric_id
    type: object
  v2.PolicyInfoList:
    properties:
      policies:
        items:
          $ref: '#/definitions/v2.PolicyInfo'
        type: array
    type: object
  v2.PolicyPage:
    properties:
      policies:
        items:
          $ref: '#/definitions/v2.PolicySummary'
        type: array
      total:
        description: How many policies match, on all pages.
        type: integer
    type: object
  v2.PolicyStatusInfo:
    properties:
      last_modified:
        format: date-time
        type: string
      status:
        description: As the RIC gave it, or {} if it did not.
        type: object
    type: object
  v2.PolicySummary:
    properties:
      last_modified:
        format: date-time
        type: string
      policy_id:
        type: string
      policytype_id:
        type: string
      ric_id:
        type: string
      service_id:
        type: string
      transient:
        type: boolean
    type: object
  v2.PolicyType:
    properties:
      policy_schema:
        type: object
    type: object
  v2.PolicyTypeIdList:
    properties:
      policytype_ids:
        items:
          type: string
        type: array
    type: object
  v2.RicInfo:
    properties:
      dialect:
        description: The version of A1 that the RIC was last found to speak.
        example: STD_2.0.0
        type: string
      managed_element_ids:
        items:
          type: string
        type: array
      policytype_ids:
        items:
          type: string
        type: array
      problem:
        description: Why the last check of the RIC failed.
        type: string
      ric_id:
        type: string
      state:
        enum:
        - UNAVAILABLE
        - SYNCHRONIZING
        - AVAILABLE
        - CONSISTENCY_CHECK
        type: string
    type: object
  v2.RicInfoList:
    properties:
      rics:
        items:
          $ref: '#/definitions/v2.RicInfo'
        type: array
    type: object
  v2.ServiceRegistrationInfo:
    properties:
      callback_url:
        type: string
      keep_alive_interval_seconds:
        description: 0 means that the service never expires.
        type: integer
      service_id:
        type: string
    required:
    - service_id
    type: object
  v2.ServiceStatus:
    properties:
      callback_url:
        type: string
      keep_alive_interval_seconds:
        description: 0 means that the service never expires.
        type: integer
      service_id:
        type: string
      time_since_last_activity_seconds:
        type: integer
    required:
    - service_id
    type: object
  v2.ServiceStatusList:
    properties:
      service_list:
        items:
          $ref: '#/definitions/v2.ServiceStatus'
        type: array
    type: object
  v3.PolicyInformation:
    properties:
      nearRtRicId:
        type: string
      policyId:
        type: string
    type: object
  v3.PolicyObjectInformation:
    properties:
      nearRtRicId:
        type: string
      policyId:
        description: A UUID is made if this is blank.
        type: string
      policyObject:
        type: object
      policyTypeId:
        description: Empty for an A1 1.1.3 RIC.
        type: string
      serviceId:
        description: If blank, the client_id of the bearer token.
        type: string
      transient:
        description: A transient policy is not restored when the RIC has lost it.
        type: boolean
    required:
    - nearRtRicId
    - policyObject
    - policyTypeId
    type: object
  v3.PolicyType:
    properties:
      policySchema:
        type: object
    type: object
  v3.PolicyTypeInformation:
    properties:
      nearRtRicId:
        type: string
      policyTypeId:
        type: string
    type: object
  v3.RicInfo:
    properties:
      dialect:
        description: The version of A1 that the RIC was last found to speak.
        example: STD_2.0.0
        type: string
      managedElementIds:
        items:
          type: string
        type: array
      policyTypeIds:
        items:
          type: string
        type: array
      problem:
        description: Why the last check of the RIC failed.
        type: string
      ricId:
        type: string
      state:
        enum:
        - UNAVAILABLE
        - SYNCHRONIZING
        - AVAILABLE
        - CONSISTENCY_CHECK
        type: string
    type: object
  v3.RicInfoList:
    properties:
      rics:
        items:
          $ref: '#/definitions/v3.RicInfo'
        type: array
    type: object
  v3.ServiceRegistrationInfo:
    properties:
      callbackUrl:
        type: string
      keepAliveIntervalSeconds:
        description: 0 means that the service never expires.
        type: integer
      serviceId:
        type: string
    required:
    - serviceId
    type: object
  v3.ServiceStatus:
    properties:
      callbackUrl:
        type: string
      keepAliveIntervalSeconds:
        description: 0 means that the service never expires.
        type: integer
      serviceId:
        type: string
      timeSinceLastActivitySeconds:
        type: integer
    required:
    - serviceId
    type: object
  v3.ServiceStatusList:
    properties:
      serviceList:
        items:
          $ref: '#/definitions/v3.ServiceStatus'
        type: array
    type: object
info:
  contact: {}
  description: The A1 Policy Management Service. Its three APIs show the same policies,
    services and RICs.
  license:
    name: Apache-2.0
  title: Policy agent
  version: 3.0.0
paths:
  /a1-policy-management/v1/configuration:
    get:
      responses:
        "200":
          description: OK
          schema:
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read the configuration file, with its passwords masked
      tags:
      - v2 and v3
    put:
      description: A masked password keeps its value. A RIC that is left out keeps
        its policies.
      parameters:
      - description: the whole file
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Replace the configuration file
      tags:
      - v2 and v3
  /a1-policy-management/v1/policies:
    get:
      parameters:
      - description: only those in this RIC
        in: query
        name: nearRtRicId
        type: string
      - description: only those of this service
        in: query
        name: serviceId
        type: string
      - description: only those of this type
        in: query
        name: policyTypeId
        type: string
      - description: only those whose type has this name, in any version
        in: query
        name: typeName
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/v3.PolicyInformation'
            type: array
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of policies, each with its RIC
      tags:
      - v3
    post:
      description: If the RIC refuses the policy, its status is passed on.
      parameters:
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/v3.PolicyObjectInformation'
      responses:
        "201":
          description: Created
          headers:
            Location:
              description: where the policy is
              type: string
          schema:
            $ref: '#/definitions/v3.PolicyObjectInformation'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Create a policy
      tags:
      - v3
  /a1-policy-management/v1/policies/{id}:
    delete:
      parameters:
      - description: the policy
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Delete a policy
      tags:
      - v2 and v3
    get:
      parameters:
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
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy's body
      tags:
      - v3
    put:
      parameters:
      - description: the policy
        in: path
        name: id
        required: true
        type: string
      - description: the policy itself, without an envelope
        in: body
        name: body
        required: true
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
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Give a policy a new body
      tags:
      - v3
  /a1-policy-management/v1/policies/{id}/status:
    get:
      parameters:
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
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Ask the RIC for a policy's status
      tags:
      - v3
  /a1-policy-management/v1/policy-types:
    get:
      parameters:
      - description: only this RIC
        in: query
        name: nearRtRicId
        type: string
      - description: only types with this name before the version
        in: query
        name: typeName
        type: string
      - description: only types that serve this version; needs typeName
        in: query
        name: compatibleWithVersion
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/v3.PolicyTypeInformation'
            type: array
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List which RIC offers which policy type
      tags:
      - v3
  /a1-policy-management/v1/policy-types/{id}:
    get:
      parameters:
      - description: the type
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v3.PolicyType'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type's schema
      tags:
      - v3
  /a1-policy-management/v1/rics:
    get:
      parameters:
      - description: only those that offer this type
        in: query
        name: policyTypeId
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v3.RicInfoList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the RICs
      tags:
      - v3
  /a1-policy-management/v1/rics/{id}:
    get:
      parameters:
      - description: the RIC
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v3.RicInfo'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read one RIC
      tags:
      - v3
  /a1-policy-management/v1/services:
    get:
      parameters:
      - description: only this one
        in: query
        name: serviceId
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v3.ServiceStatusList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List services
      tags:
      - v3
    put:
      parameters:
      - description: the service
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/v3.ServiceRegistrationInfo'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Register a service
      tags:
      - v3
  /a1-policy-management/v1/services/{id}:
    delete:
      parameters:
      - description: the service
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a service and its policies
      tags:
      - v2 and v3
  /a1-policy-management/v1/services/{id}/keepalive:
    put:
      parameters:
      - description: the service
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Keep a service alive
      tags:
      - v2 and v3
  /a1-policy-management/v1/status:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/StatusInfo'
      summary: Check that the agent is alive
      tags:
      - v2 and v3
  /a1-policy/v2/configuration:
    get:
      responses:
        "200":
          description: OK
          schema:
            type: object
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read the configuration file, with its passwords masked
      tags:
      - v2 and v3
    put:
      description: A masked password keeps its value. A RIC that is left out keeps
        its policies.
      parameters:
      - description: the whole file
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: OK
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Replace the configuration file
      tags:
      - v2 and v3
  /a1-policy/v2/policies:
    get:
      parameters:
      - description: only those in this RIC
        in: query
        name: ric_id
        type: string
      - description: only those of this service
        in: query
        name: service_id
        type: string
      - description: only those of this type
        in: query
        name: policytype_id
        type: string
      - description: only those whose type has this name, in any version
        in: query
        name: type_name
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyIdList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of policies
      tags:
      - v2
    put:
      description: If the RIC refuses the policy, its status is passed on.
      parameters:
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/v2.PolicyInfo'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "409":
          description: Conflict
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Create or replace a policy
      tags:
      - v2
  /a1-policy/v2/policies/{id}:
    delete:
      parameters:
      - description: the policy
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "423":
          description: Locked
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
      summary: Delete a policy
      tags:
      - v2 and v3
    get:
      parameters:
      - description: the policy
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyInfo'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy
      tags:
      - v2
  /a1-policy/v2/policies/{id}/status:
    get:
      parameters:
      - description: the policy
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyStatusInfo'
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Ask the RIC for a policy's status
      tags:
      - v2
  /a1-policy/v2/policy-counts:
    get:
      description: The original lacks this route.
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyCountList'
      summary: Count the policies by RIC, type and service
      tags:
      - v2
  /a1-policy/v2/policy-instances:
    get:
      parameters:
      - description: only those in this RIC
        in: query
        name: ric_id
        type: string
      - description: only those of this service
        in: query
        name: service_id
        type: string
      - description: only those of this type
        in: query
        name: policytype_id
        type: string
      - description: only those whose type has this name, in any version
        in: query
        name: type_name
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyInfoList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List policies
      tags:
      - v2
  /a1-policy/v2/policy-page:
    get:
      description: The original lacks this route.
      parameters:
      - description: only those in this RIC
        in: query
        name: ric_id
        type: string
      - description: only those of this service
        in: query
        name: service_id
        type: string
      - description: only those of this type
        in: query
        name: policytype_id
        type: string
      - description: only those whose id contains this
        in: query
        name: search
        type: string
      - description: skip this many
        in: query
        name: offset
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
            $ref: '#/definitions/v2.PolicyPage'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: List a page of policies, without their content
      tags:
      - v2
  /a1-policy/v2/policy-types:
    get:
      parameters:
      - description: only those of this RIC
        in: query
        name: ric_id
        type: string
      - description: only those with this name before the version
        in: query
        name: type_name
        type: string
      - description: only those that serve this version; needs type_name
        in: query
        name: compatible_with_version
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyTypeIdList'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the ids of the policy types
      tags:
      - v2
  /a1-policy/v2/policy-types/{id}:
    get:
      parameters:
      - description: the type
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.PolicyType'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read a policy type's schema
      tags:
      - v2
  /a1-policy/v2/rics:
    get:
      parameters:
      - description: only those that offer this type
        in: query
        name: policytype_id
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.RicInfoList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List the RICs
      tags:
      - v2
  /a1-policy/v2/rics/ric:
    get:
      parameters:
      - description: the RIC
        in: query
        name: ric_id
        type: string
      - description: the element
        in: query
        name: managed_element_id
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.RicInfo'
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Read one RIC, by its id or by an element that it manages
      tags:
      - v2
  /a1-policy/v2/services:
    get:
      parameters:
      - description: only this one
        in: query
        name: service_id
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v2.ServiceStatusList'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: List services
      tags:
      - v2
    put:
      parameters:
      - description: the service
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/v2.ServiceRegistrationInfo'
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            $ref: '#/definitions/Problem'
      summary: Register a service
      tags:
      - v2
  /a1-policy/v2/services/{id}:
    delete:
      parameters:
      - description: the service
        in: path
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "401":
          description: Unauthorized
          schema:
            $ref: '#/definitions/Problem'
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
        "503":
          description: Service Unavailable
          schema:
            $ref: '#/definitions/Problem'
      summary: Delete a service and its policies
      tags:
      - v2 and v3
  /a1-policy/v2/services/{id}/keepalive:
    put:
      parameters:
      - description: the service
        in: path
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
        "404":
          description: Not Found
          schema:
            $ref: '#/definitions/Problem'
      summary: Keep a service alive
      tags:
      - v2 and v3
  /a1-policy/v2/status:
    get:
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/StatusInfo'
      summary: Check that the agent is alive
      tags:
      - v2 and v3
  /policies:
    get:
      parameters:
      - description: only those in this RIC
        in: query
        name: ric
        type: string
      - description: only those of this service
        in: query
        name: service
        type: string
      - description: only those of this type
        in: query
        name: type
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/v1.PolicyInfo'
            type: array
        "404":
          description: Not Found
          schema:
            type: string
      summary: List policies
      tags:
      - v1
  /policy:
    delete:
      parameters:
      - description: the policy
        in: query
        name: id
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            type: string
        "401":
          description: Unauthorized
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "423":
          description: Locked
          schema:
            type: string
        "502":
          description: Bad Gateway
          schema:
            type: string
        "503":
          description: Service Unavailable
          schema:
            type: string
      summary: Delete a policy
      tags:
      - v1
    get:
      parameters:
      - description: the policy
        in: query
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            $ref: '#/definitions/v1.Policy'
        "400":
          description: Bad Request
          schema:
            type: string
        "401":
          description: Unauthorized
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "503":
          description: Service Unavailable
          schema:
            type: string
      summary: Read a policy
      tags:
      - v1
    put:
      description: If the RIC refuses the policy, its status is passed on.
      parameters:
      - description: the policy
        in: query
        name: id
        required: true
        type: string
      - description: the RIC to put it in
        in: query
        name: ric
        required: true
        type: string
      - description: its owner, which need not be registered
        in: query
        name: service
        required: true
        type: string
      - description: its type; left out for an A1 1.1.3 RIC
        in: query
        name: type
        type: string
      - description: do not restore it when the RIC has lost it
        in: query
        name: transient
        type: boolean
      - description: the policy
        in: body
        name: body
        required: true
        schema:
          type: object
      responses:
        "200":
          description: OK
        "201":
          description: Created
        "400":
          description: Bad Request
          schema:
            type: string
        "401":
          description: Unauthorized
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
        "423":
          description: Locked
          schema:
            type: string
        "502":
          description: Bad Gateway
          schema:
            type: string
        "503":
          description: Service Unavailable
          schema:
            type: string
      summary: Create or replace a policy
      tags:
      - v1
  /policy_ids:
    get:
      parameters:
      - description: only those in this RIC
        in: query
        name: ric
        type: string
      - description: only those of this service
        in: query
        name: service
        type: string
      - description: only those of this type
        in: query
        name: type
        type: string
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
      summary: List the ids of policies
      tags:
      - v1
  /policy_schema:
    get:
      parameters:
      - description: the type
        in: query
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Read a policy type's schema
      tags:
      - v1
  /policy_schemas:
    get:
      parameters:
      - description: only those of this RIC
        in: query
        name: ric
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              type: object
            type: array
        "404":
          description: Not Found
          schema:
            type: string
      summary: List the schemas of the policy types
      tags:
      - v1
  /policy_status:
    get:
      parameters:
      - description: the policy
        in: query
        name: id
        required: true
        type: string
      responses:
        "200":
          description: OK
          schema:
            type: object
        "400":
          description: Bad Request
          schema:
            type: string
        "401":
          description: Unauthorized
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "423":
          description: Locked
          schema:
            type: string
        "502":
          description: Bad Gateway
          schema:
            type: string
        "503":
          description: Service Unavailable
          schema:
            type: string
      summary: Ask the RIC for a policy's status
      tags:
      - v1
  /policy_types:
    get:
      parameters:
      - description: only those of this RIC
        in: query
        name: ric
        type: string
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
      summary: List the ids of the policy types
      tags:
      - v1
  /ric:
    get:
      parameters:
      - description: the element
        in: query
        name: managedElementId
        required: true
        type: string
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Name the RIC that manages an element
      tags:
      - v1
  /rics:
    get:
      parameters:
      - description: only those that offer this type
        in: query
        name: policyType
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/v1.RicInfo'
            type: array
        "404":
          description: Not Found
          schema:
            type: string
      summary: List the RICs
      tags:
      - v1
  /service:
    put:
      parameters:
      - description: the service
        in: body
        name: body
        required: true
        schema:
          $ref: '#/definitions/v1.ServiceRegistrationInfo'
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
        "201":
          description: Created
          schema:
            type: string
        "400":
          description: Bad Request
          schema:
            type: string
      summary: Register a service
      tags:
      - v1
  /services:
    delete:
      parameters:
      - description: the service
        in: query
        name: name
        required: true
        type: string
      responses:
        "204":
          description: No Content
        "400":
          description: Bad Request
          schema:
            type: string
        "401":
          description: Unauthorized
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
        "503":
          description: Service Unavailable
          schema:
            type: string
      summary: Delete a service and its policies
      tags:
      - v1
    get:
      parameters:
      - description: only this one
        in: query
        name: name
        type: string
      responses:
        "200":
          description: OK
          schema:
            items:
              $ref: '#/definitions/v1.ServiceStatus'
            type: array
        "404":
          description: Not Found
          schema:
            type: string
      summary: List services
      tags:
      - v1
  /services/keepalive:
    put:
      parameters:
      - description: the service
        in: query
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
        "400":
          description: Bad Request
          schema:
            type: string
        "404":
          description: Not Found
          schema:
            type: string
      summary: Keep a service alive
      tags:
      - v1
  /status:
    get:
      produces:
      - text/plain
      responses:
        "200":
          description: OK
          schema:
            type: string
      summary: Check that the agent is alive
      tags:
      - v1
produces:
- application/json
swagger: "2.0"
