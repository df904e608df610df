# Café
runtime:
  participantParameters:
    heartBeatMs: 1000
    updateParameters:
      maxRetryCount: ${RETRIES}
