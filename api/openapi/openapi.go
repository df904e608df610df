// Package openapi holds each daemon's OpenAPI document, as YAML. "make openapi" generates the files
// from the annotations on the handlers. Each has a variable of its own, so that the linker leaves the
// others out of a daemon's binary.
package openapi
