# Café
SDNR:
  sinkTopic: requests
  sourceTopic: answers
