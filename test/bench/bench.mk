.PHONY: bench

bench: ## run the benchmarks, or those named in PARTS, and write docs/performance.md
	go run ./test/bench/report $(PARTS)
