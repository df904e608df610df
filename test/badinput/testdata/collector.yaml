auth.method: certBasicAuth
streams_publishes:
  unused:
    type: message_router
header.authlist: rené,$2b$04$d28mhbWdz4DWizSvBvXQxend/694mHWLh3hN.DAJTAE3MPUIi2Czm
