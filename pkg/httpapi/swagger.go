package httpapi

import (
	_ "embed" // for the page
	"html"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	swaggerfiles "github.com/swaggo/files/v2"
	"go.yaml.in/yaml/v3"
)

// swaggerPage is what gin-swagger renders, made ahead of time. Linking gin-swagger itself would bring in
// Go's parser and text/template, whose calls by name make the linker keep every method of every type:
// a quarter of each binary.
//
//go:generate go test -run TestSwaggerPage . -update
//go:embed swagger.html
var swaggerPage string

// ServeSwagger serves Swagger UI at /swagger/index.html, and the OpenAPI document, which is given
// as YAML, at /swagger/doc.json.
func (s *Server) ServeSwagger(title, openAPI string) {
	page := []byte(strings.Replace(swaggerPage, "<title>-</title>", "<title>"+html.EscapeString(title)+"</title>", 1))
	assets := http.StripPrefix("/swagger", http.FileServerFS(swaggerfiles.FS))
	s.Public(http.MethodGet, "/swagger/*file", func(c *gin.Context) error {
		switch c.Param("file") {
		case "/":
			c.Redirect(http.StatusFound, "index.html")
		case "/index.html":
			c.Data(http.StatusOK, "text/html; charset=utf-8", page)
		case "/doc.json":
			var doc map[string]any
			if err := yaml.Unmarshal([]byte(openAPI), &doc); err != nil {
				return err
			}
			s.DescribeSecurity(doc)
			return WriteJSON(c, http.StatusOK, doc)
		default:
			assets.ServeHTTP(c.Writer, c.Request)
		}
		return nil
	})
}

// DescribeSecurity adds the credentials that the server takes to an OpenAPI 2 document, so that Swagger UI
// can ask for them.
func (s *Server) DescribeSecurity(doc map[string]any) {
	definitions, alternatives := map[string]any{}, []any{}
	add := func(name string, definition map[string]string) {
		definitions[name], alternatives = definition, append(alternatives, map[string][]string{name: {}})
	}
	basic, issuer := s.opts.Guard.Methods()
	if basic {
		add("BasicAuth", map[string]string{"type": "basic"})
	}
	if issuer != "" {
		add("BearerToken", map[string]string{"type": "apiKey", "in": "header", "name": "Authorization", "description": `"Bearer", a space, and a token from ` + issuer})
	}
	if doc != nil && len(alternatives) > 0 {
		doc["securityDefinitions"], doc["security"] = definitions, alternatives
	}
}
