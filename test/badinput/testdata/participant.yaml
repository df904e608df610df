# Café
participant:
  intermediaryParameters:
    participantId:
      name: Mine
      version: 1.2.3
