module github.com/ricstack/ricstack/api

go 1.26.0
