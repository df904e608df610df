.PHONY: test-bad-input

# "make test" and "make test-real" have the short forms of these. SEED changes the generated requests.
test-bad-input: ## files, limits and generated requests, in their long form
	RICSTACK_TEST_LONG=1 go test -count=1 -vet=off -timeout 1h $(TESTFLAGS) ./test/badinput/
	RICSTACK_TEST_LONG=1 RICSTACK_TEST_REAL=1 RICSTACK_TEST_SEED=$(SEED) go test -count=1 -vet=off -timeout 2h -run GeneratedRequests $(TESTFLAGS) ./test/badinput/
