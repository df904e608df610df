.PHONY: record-names record-data

record-names: ## add today's routes, settings, commands, exported names and migrations to test/compat/names
	go test -count=1 -vet=off ./test/compat/ -run '^TestNames$$' -record-names

record-data: ## have today's daemons write test/compat/testdata/RELEASE; needs PostgreSQL and Redis
	$(if $(RELEASE),,$(error name the release, as in "make record-data RELEASE=v0.2"))
	RICSTACK_TEST_REAL=1 go test -count=1 -vet=off ./test/compat/ -run '^TestRecordData$$' -record-data '$(RELEASE)'
