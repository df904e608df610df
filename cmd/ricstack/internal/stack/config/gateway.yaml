# Every component is already served under /api/NAME. Routes to servers of your own go here:
spring:
  cloud:
    gateway:
      routes:
#       - id: my-rapp
#         uri: http://127.0.0.1:8000
#         predicates: [Path=/my-rapp/**]
#         filters: [StripPrefix=1]
