# "make demo" and "make test" need only Go and a C compiler. "make help" lists the rest.

GOLANGCI_LINT_VERSION := v2.15.0
SWAG_VERSION          := v1.16.6
S3_SERVER_VERSION     := v1.8.0

MODULE   := github.com/ricstack/ricstack
MODULES  := $(patsubst %/go.mod,%,$(wildcard */go.mod cmd/*/go.mod services/*/go.mod))
SERVICES := $(notdir $(wildcard services/*))
EXAMPLES := $(patsubst %/main.go,%,$(wildcard examples/*/main.go))
PROGRAMS := cmd/ricstack $(SERVICES:%=services/%) $(EXAMPLES)
PACKAGES := $(MODULES:%=./%/...)
VERSION  ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS  := -s -w -X $(MODULE)/pkg/version.stamped=$(VERSION)

GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
SWAG          := .tools/swag-$(SWAG_VERSION)/swag
S3_SERVER     := .tools/versitygw-$(S3_SERVER_VERSION)/versitygw

# The folder with the originals' OpenAPI files and samples, which are not part of this repository.
CONTRACTS  ?= ../shared/contracts
BIN        ?= bin
BUILDFLAGS ?=
TESTFLAGS  ?=
FUZZTIME   ?= 30s
# Folders whose tests a run leaves out.
WITHOUT    ?=
# A file to which test runs add their outcomes, for "make summary".
RECORD     ?=

# The tag leaves out a codec of gin's that nothing here uses. Tests have it too, and so share what is compiled.
TAGS := -tags nomsgpack
# SQLite is C that was translated to Go, and uses memory of its own. Watching it would take most of a race run's time.
UNWATCHED = $(if $(filter -race -race=true,$(BUILDFLAGS) $(TESTFLAGS)),-gcflags=modernc.org/sqlite/lib=-race=false -gcflags=modernc.org/libc/...=-race=false)
# -count=1, because the test cache knows nothing of the programs and servers that tests start. "make lint" vets.
GO_TEST = $(if $(RECORD),go run ./test/summary '$(RECORD)' go test -json,go test) $(TAGS) $(UNWATCHED) -count=1 -vet=off -timeout 30m $(TESTFLAGS)

OPENAPI_DIR := api/openapi
GENERATED   := api/openapi deploy/docker-compose.yaml deploy/docker-compose.tls.yaml

.PHONY: build demo test test-real conformance summary lint fuzz generate openapi check-generated tidy clean help

build: ## put every binary in bin/, or those named in ONLY
	go build $(TAGS) $(UNWATCHED) $(BUILDFLAGS) -ldflags '$(LDFLAGS)' -o '$(BIN)/' $(addprefix ./,$(if $(ONLY),$(filter $(addprefix %/,$(ONLY)),$(PROGRAMS)),$(PROGRAMS)))

# The demo does without the console, and without the one daemon that takes minutes to compile, for Helm's sake.
demo: ## follow messages through a stack of its own
	$(MAKE) --no-print-directory build NPM= SERVICES='$(filter-out clamp-participant-k8s,$(SERVICES))'
	$(BIN)/ricstack demo

# The packages to test, and those of them whose tests can tell real servers from embedded ones. The benchmarks' packages
# have no tests, and each would take seconds to link.
BENCHMARKS = $(filter-out test/bench/report,$(wildcard test/bench/*))
TESTED = $(filter-out $(addprefix $(MODULE)/,$(BENCHMARKS) $(WITHOUT)),$(shell go list $(TAGS) $(PACKAGES)))
TESTED_ON_SERVERS = $(shell go list $(TAGS) -test -f '{{.ImportPath}} {{.Deps}}' $(TESTED) | awk '/pkg\/realtest/ && sub(/\.test$$/, "", $$1) { print $$1 }')

test: ## every test, on the embedded stores
	@$(GO_TEST) $(TESTED)

test-real: $(S3_SERVER) ## the same tests on real servers, which they start and stop
	@PATH='$(abspath $(dir $(S3_SERVER)))':"$$PATH" RICSTACK_TEST_REAL=1 $(GO_TEST) $(TESTED_ON_SERVERS)

conformance: ## run the files in CONTRACTS through the product
	RICSTACK_CONTRACTS='$(abspath $(CONTRACTS))' $(GO_TEST) ./test/conformance/

summary: ## list the tests that every run in RECORD has skipped
	@go run ./test/summary '$(RECORD)'

# test/compat stays as it was released, so that it judges each change and is never adapted to one.
lint: $(GOLANGCI_LINT) ## golangci-lint and plaincheck on all Go code
	go run ./test/plaincheck $(filter-out test,$(MODULES)) $(filter-out test/compat/,$(wildcard test/*/))
	$(GOLANGCI_LINT) run $(PACKAGES)

fuzz: ## run each fuzz target for FUZZTIME
	@set -e; git grep -o '^func Fuzz[A-Za-z0-9]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
		go test "./$$(dirname "$$file")" -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1x; \
	done

generate: openapi ## write api/openapi, and the compose files from deploy/helm/daemons.yaml
	go run ./deploy/internal/generate

# swag reads a service's handlers, and each package that their annotations name as pkg.Type.
openapi: $(SWAG) ## generate api/openapi from the handlers' annotations
	@set -e; for service in $(SERVICES); do \
		dirs=services/$$service/internal/api; \
		for name in $$(grep -rhE '^//[[:space:]]*@' $$dirs | grep -oE '[a-z0-9]+\.[A-Z]' | cut -d. -f1 | sort -u); do \
			for dir in pkg/$$name pkg/*/$$name services/$$service/internal/$$name; do if [ -d $$dir ]; then dirs=$$dirs,$$dir; fi; done; \
		done; \
		$(SWAG) init --quiet --dir $$dirs --generalInfo api.go --outputTypes yaml --output .tools/openapi; \
		mv .tools/openapi/swagger.yaml $(OPENAPI_DIR)/$$service.yaml; \
	done

# With one version of each dependency everywhere, a module built alone is the one that was tested.
tidy: ## give every module the workspace's versions, and tidy it
	go work sync
	@set -e; for module in $(MODULES); do (cd $$module && GOWORK=off go mod tidy); done

# It overwrites nothing, so a file that was edited by hand fails too.
check-generated: ## fail if "make generate" would change a file or git lacks one, or a module is untidy or needs the workspace
	go run ./deploy/internal/generate -check
	rm -rf .tools/fresh-openapi && mkdir -p .tools/fresh-openapi
	$(MAKE) --no-print-directory openapi OPENAPI_DIR=.tools/fresh-openapi
	@diff -ru -x '*.go' api/openapi .tools/fresh-openapi || { echo 'api/openapi is stale or was edited by hand; run "make generate"' >&2; exit 1; }
	@! git ls-files --others -- $(GENERATED) | sed 's/$$/ is not in git; add it/' | grep . >&2
	@set -e; for module in $(MODULES); do (cd $$module && GOWORK=off go mod tidy -diff && GOWORK=off go list $(TAGS) -export ./... >/dev/null); done

clean: ## remove what was built
	rm -rf bin .tools web/node_modules services/gateway/internal/console/dist/app

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

# A folder with targets of its own keeps them beside what they build or run.
include $(wildcard */*.mk test/*/*.mk)

$(GOLANGCI_LINT):
	GOBIN='$(abspath $(@D))' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(SWAG):
	GOBIN='$(abspath $(@D))' go install github.com/swaggo/swag/cmd/swag@$(SWAG_VERSION)

$(S3_SERVER):
	GOBIN='$(abspath $(@D))' go install github.com/versity/versitygw/cmd/versitygw@$(S3_SERVER_VERSION)
