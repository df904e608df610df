version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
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
    depguard:
      rules:
        libraries:
          files: ["**/pkg/**"]
          deny:
            - pkg: github.com/ricstack/ricstack/services
              desc: pkg/ holds no service's logic
        protocols:
          files: ["**/pkg/rmr/**", "**/pkg/a1/**", "**/pkg/sdl/*.go", "**/pkg/rnib/**", "**/pkg/kafka/*.go", "**/pkg/ves/**", "!$test"]
          deny:
            - pkg: github.com/gin-gonic/gin
              desc: xApps import these packages, and should not get a web server with them
            - pkg: github.com/ricstack/ricstack/pkg/daemon
              desc: the daemon package builds on the protocols, not the other way round
        rules-of-a-service:
          files:
            - "**/services/a1-mediator/internal/policy/**"
            - "**/services/a1-pe-sim/internal/{ran,report}/**"
            - "**/services/a1-sim/internal/ric/**"
            - "**/services/admission-xapp/internal/admission/**"
            - "**/services/clamp-runtime/internal/{loops,tosca}/**"
            - "**/services/control-loop/internal/{catalog,engine}/**"
            - "**/services/dmaap-mediator-producer/internal/relay/**"
            - "**/services/e2-sim/internal/{cu,ran}/**"
            - "**/services/ics/internal/coord/**"
            - "**/services/pm-collector/internal/collect/**"
            - "**/services/pm-producer/internal/produce/**"
            - "**/services/policy-agent/internal/agent/**"
            - "**/services/ves-collector/internal/collector/**"
            - "!$test"
          deny:
            - pkg: net/http
              desc: a service's rules know no transport
            - pkg: github.com/gin-gonic/gin
              desc: a service's rules know no transport
            - pkg: github.com/ricstack/ricstack/pkg/rmr
              desc: a service's rules know no transport
            - pkg: github.com/ricstack/ricstack/pkg/kafka
              desc: a service's rules know no transport
            - pkg: github.com/ricstack/ricstack/pkg/sqldb
              desc: a service's rules know no storage
            - pkg: github.com/ricstack/ricstack/pkg/sdl
              desc: a service's rules know no storage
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
