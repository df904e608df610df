.PHONY: test-faults test-soak test-kafka

FAULTS ?= 500
SEED   ?= 1
SOAK   ?= 15m
# "embedded" needs no server; "servers" is PostgreSQL, Apache Kafka and Redis. Empty runs both at once.
STORES ?=
# 3 makes that Kafka a cluster, which loses one broker at a time.
BROKERS ?= 1

FAULT_TEST = RICSTACK_TEST_REAL=1 go test $(TAGS) -count=1 -vet=off -v -timeout 3h $(TESTFLAGS) ./test/faults/ -seed $(SEED) -brokers $(BROKERS)

test-faults: ## write to every daemon through FAULTS faults, and check that nothing is lost
	$(FAULT_TEST) -run '^TestFaults$$/$(STORES)' -faults $(FAULTS)

test-soak: ## write to every daemon for SOAK, and check that none of them grows
	$(FAULT_TEST) -run '^TestSoak$$/$(STORES)' -soak $(SOAK)

test-kafka: ## the tests that take minutes on Apache Kafka: the loss of a broker, and offsets that expire
	RICSTACK_TEST_REAL=1 RICSTACK_TEST_LONG=1 $(GO_TEST) ./pkg/kafka/kafkatest/
