version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - forbidigo
    - gocritic
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - unconvert
    - usetesting
  settings:
    forbidigo:
      forbid:
        - pattern: ^(httpcall\.New|dmaap\.NewClient|http\.(Get|Post|DefaultClient))$
          msg: a daemon's calls go through Daemon.Calls, which has its certificates, credentials and allow-list
    misspell:
      mode: restricted
    revive:
      rules:
        - name: blank-imports
        - name: context-keys-type
        - name: error-naming
        - name: error-return
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: var-naming
    usetesting:
      context-background: false
      os-mkdir-temp: false
  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        path-except: ^services/
      - linters: [forbidigo]
        path: _test\.go
      - path: example_test\.go
        text: exitAfterDefer
      # An adapter's methods are documented on the interface that they implement.
      - path: /internal/
        text: "exported: exported method"

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/ricstack/ricstack]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
