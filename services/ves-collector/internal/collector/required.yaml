# The members that VES requires of an event's header and of each domain's block, by version of the API.
# A member has a JSON type, or a list of the values that are allowed. A name ending in "?" is optional.
shared:
  header: &header
    eventId: string
    eventName: string
    sequence: integer
    priority: [High, Medium, Normal, Low]
    sourceName: string
    reportingEntityName: string
    startEpochMicrosec: number
    lastEpochMicrosec: number
    internalHeaderFields?: object
  fault: &fault
    alarmCondition: string
    eventSeverity: &severity [CRITICAL, MAJOR, MINOR, WARNING, NORMAL]
    eventSourceType: string
    specificProblem: string
    vfStatus: [Active, Idle, Preparing to terminate, Ready to terminate, Requesting termination]
  flow: &flow
    flowDirection: string
    gtpPerFlowMetrics: object
    ipProtocolType: string
    ipVersion: string
    otherEndpointIpAddress: string
    otherEndpointPort: integer
    reportingEndpointIpAddr: string
    reportingEndpointPort: integer
  sip: &sip {correlator: string, localIpAddress: string, localPort: string, remoteIpAddress: string, remotePort: string}
  state: &state {oldState: &service [inService, maintenance, outOfService], newState: *service, stateInterface: string}
  syslog: &syslog {eventSourceType: string, syslogMsg: string, syslogTag: string}
  alert: &alert
    additionalParameters: array
    alertAction: [CLEAR, CONT, SET]
    alertDescription: string
    alertType: [CARD-ANOMALY, ELEMENT-ANOMALY, INTERFACE-ANOMALY, SERVICE-ANOMALY]
    collectionTimestamp: string
    eventSeverity: *severity
    eventStartTimestamp: string
  voice: &voice {calleeSideCodec: string, callerSideCodec: string, correlator: string, midCallRtcp: string}

v5:
  commonEventHeader:
    <<: *header
    version: number
    domain: [fault, heartbeat, measurementsForVfScaling, mobileFlow, other, sipSignaling, stateChange, syslog,
             thresholdCrossingAlert, voiceQuality]
  faultFields: {<<: *fault, faultFieldsVersion: number}
  heartbeatFields: {heartbeatInterval: integer, heartbeatFieldsVersion: number}
  measurementsForVfScalingFields: {measurementInterval: number, measurementsForVfScalingVersion: number}
  mobileFlowFields: {<<: *flow, mobileFlowFieldsVersion: number}
  otherFields: {otherFieldsVersion: number}
  sipSignalingFields: {<<: *sip, vendorVnfNameFields: object, sipSignalingFieldsVersion: number}
  stateChangeFields: {<<: *state, stateChangeFieldsVersion: number}
  syslogFields: {<<: *syslog, syslogFieldsVersion: number}
  thresholdCrossingAlertFields: {<<: *alert, thresholdCrossingFieldsVersion: number}
  voiceQualityFields: {<<: *voice, vendorVnfNameFields: object, voiceQualityFieldsVersion: number}

v7:
  commonEventHeader:
    <<: *header
    version: ["4.0", "4.0.1", "4.1"]
    vesEventListenerVersion: ["7.0", "7.0.1", "7.1", "7.1.1", "7.2", "7.2.1"]
    domain: [fault, heartbeat, measurement, mobileFlow, notification, other, perf3gpp, pnfRegistration, sipSignaling,
             stateChange, stndDefined, syslog, thresholdCrossingAlert, voiceQuality]
    stndDefinedNamespace?: string
  faultFields: {<<: *fault, faultFieldsVersion: ["4.0"]}
  heartbeatFields: {heartbeatInterval: integer, heartbeatFieldsVersion: ["3.0"]}
  measurementFields: {measurementInterval: number, measurementFieldsVersion: ["4.0"]}
  mobileFlowFields: {<<: *flow, mobileFlowFieldsVersion: ["4.0"]}
  notificationFields: {changeIdentifier: string, changeType: string, notificationFieldsVersion: ["2.0"]}
  otherFields: {otherFieldsVersion: ["3.0"]}
  perf3gppFields: {measDataCollection: object, perf3gppFieldsVersion: ["1.0", "1.0.1"]}
  pnfRegistrationFields: {pnfRegistrationFieldsVersion: ["2.0", "2.1"]}
  sipSignalingFields: {<<: *sip, vendorNfNameFields: object, sipSignalingFieldsVersion: ["3.0"]}
  stateChangeFields: {<<: *state, stateChangeFieldsVersion: ["4.0"]}
  stndDefinedFields: {data: object, stndDefinedFieldsVersion: ["1.0"]}
  syslogFields: {<<: *syslog, syslogFieldsVersion: ["4.0"]}
  thresholdCrossingAlertFields: {<<: *alert, thresholdCrossingFieldsVersion: ["4.0"]}
  voiceQualityFields: {<<: *voice, vendorNfNameFields: object, voiceQualityFieldsVersion: ["4.0"]}
