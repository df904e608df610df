.PHONY: bench

bench: ## the benchmarks; with RMR_LIB_DIR set, beside the C library
	go test -p 1 -run '^$$' -bench . -benchtime 5x -timeout 1h ./test/...
