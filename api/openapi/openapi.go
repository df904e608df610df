// Package openapi holds each daemon's OpenAPI document, as YAML. "make generate" writes the files
// from the annotations on the handlers. Start with [Document].
package openapi

import (
	"embed"
	"fmt"
)

//go:embed *.yaml
var documents embed.FS

// Document returns the document of the named daemon. It panics if there is none, since that is a mistake in the build.
func Document(daemon string) string {
	text, err := documents.ReadFile(daemon + ".yaml")
	if err != nil {
		panic(fmt.Sprintf(`openapi: there is no api/openapi/%s.yaml; run "make generate", and build again`, daemon))
	}
	return string(text)
}
