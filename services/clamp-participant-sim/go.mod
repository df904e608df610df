module github.com/ricstack/ricstack/services/clamp-participant-sim

go 1.26.0

require (
	github.com/ricstack/ricstack/api v0.0.0
	github.com/ricstack/ricstack/pkg v0.0.0
)

replace (
	github.com/ricstack/ricstack/api => ../../api
	github.com/ricstack/ricstack/pkg => ../../pkg
)
