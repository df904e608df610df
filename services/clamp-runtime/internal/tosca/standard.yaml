# The node types that a template may use without defining them. A template's own definition wins.
org.onap.policy.clamp.controlloop.Participant:
  properties:
    provider: &provider {type: string, required: false, metadata: &common {common: true}, description: Who supplies it}
org.onap.policy.clamp.controlloop.ControlLoop:
  properties:
    provider: *provider
    elements:
      {type: list, required: true, metadata: *common, entry_schema: {type: &id onap.datatypes.ToscaConceptIdentifier}, description: The loop's element definitions}
org.onap.policy.clamp.controlloop.ControlLoopElement:
  properties:
    provider: *provider
    participantType: {type: *id, required: true, metadata: *common, description: The kind of participant that runs the element}
    startPhase: {type: integer, required: false, metadata: *common, description: Elements start from phase 0 upwards}
    startDelay: {type: integer, required: false, metadata: *common, description: Milliseconds to wait before starting}
    uninitializedToPassiveTimeout: &timeout {type: integer, required: false, metadata: *common, description: Seconds that this step may take}
    passiveToRunningTimeout: *timeout
    runningToPassiveTimeout: *timeout
    passiveToUninitializedTimeout: *timeout
org.onap.policy.clamp.controlloop.HttpControlLoopElement:
  derived_from: &element org.onap.policy.clamp.controlloop.ControlLoopElement
  properties:
    baseUrl: {type: string, required: true, description: What every path is appended to}
    httpHeaders: {type: map, required: false, entry_schema: {type: string}, description: Headers of every request}
    configurationEntities: {type: list, required: true, description: The sequences of requests to make}
org.onap.policy.clamp.controlloop.KubernetesControlLoopElement:
  derived_from: *element
  properties:
    chart: {type: map, required: true, description: The Helm chart and its release}
org.onap.policy.clamp.controlloop.PolicyControlLoopElement:
  derived_from: *element
  properties:
    policyType: {type: *id, required: true, description: The type of the element's policy}
    policyId: {type: *id, required: false, description: The element's policy}
    pdpGroup: {type: string, required: false, description: The group to deploy in}
    pdpType: {type: string, required: false, description: The subgroup to deploy in}
org.onap.policy.clamp.controlloop.CDSControlLoopElement:
  derived_from: *element
  properties:
    cdsBlueprint: {type: string, required: true, description: The element's CDS blueprint}
