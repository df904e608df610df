# Café
spring:
  cloud:
    gateway:
      routes:
        - id: mine
          uri: http://127.0.0.1:PORT
          predicates:
            - Path=/mine/**
          filters:
            - StripPrefix=1
