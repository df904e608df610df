# The web console, which the gateway embeds. With NPM empty, the gateway serves a page that says how to get it.

NPM ?= $(shell command -v npm)

CONSOLE         := services/gateway/internal/console/dist/app/index.html
CONSOLE_MODULES := web/node_modules/.package-lock.json
# Folders count too, so that removing a file is a change.
CONSOLE_SOURCES := $(shell find web/src web/public 2>/dev/null) $(wildcard web/index.html web/vite.config.ts web/tsconfig.json)
CONSOLE_NPM      = $(or $(NPM),$(error this needs npm, and Node.js 20.19 or later)) --prefix web

.PHONY: lint-console test-console bench-console

ifneq ($(NPM),)
ifneq ($(if $(ONLY),$(filter gateway,$(ONLY)),all),)
build: $(CONSOLE)
endif
endif

$(CONSOLE): $(CONSOLE_SOURCES) $(CONSOLE_MODULES)
	$(CONSOLE_NPM) run --silent build -- --logLevel warn || { echo 'The console did not build. Add NPM= to do without it.' >&2; exit 1; }

$(CONSOLE_MODULES): web/package.json web/package-lock.json
	$(CONSOLE_NPM) ci || { echo "The console's packages did not install. Add NPM= to do without it." >&2; exit 1; }

lint-console: $(CONSOLE_MODULES) ## tsc, ESLint and Prettier on the console
	$(CONSOLE_NPM) run --silent lint

test-console: build ## the console's own logic, and its pages in Chromium on a real stack
	RICSTACK_BIN='$(abspath $(BIN))' $(CONSOLE_NPM) test

bench-console: build ## time the console's lists with 100,000 policies and jobs
	RICSTACK_BIN='$(abspath $(BIN))' $(CONSOLE_NPM) run --silent bench
