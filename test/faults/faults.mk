.PHONY: test-faults test-soak

FAULTS ?= 200
SEED   ?= 1
SOAK   ?= 15m
# "embedded" needs no server; "servers" is PostgreSQL, Apache Kafka and Redis. Empty runs both at once.
STORES ?=

FAULT_TEST = RICSTACK_TEST_REAL=1 go test -count=1 -vet=off -v -timeout 3h $(TESTFLAGS) ./test/faults/ -seed $(SEED)

test-faults: ## write to every daemon through FAULTS faults, and check that nothing is lost
	$(FAULT_TEST) -run '^TestFaults$$/$(STORES)' -faults $(FAULTS)

test-soak: ## write to every daemon for SOAK, and check that none of them grows
	$(FAULT_TEST) -run '^TestSoak$$/$(STORES)' -soak $(SOAK)
