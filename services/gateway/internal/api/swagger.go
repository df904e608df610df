package api

import (
	"crypto/rand"
	_ "embed" // for the page
	"encoding/json"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

// documents is where each daemon's OpenAPI document is. Like the daemons' own copies they need no
// credentials, since Swagger UI can ask for those only once it has the document.
const documents = "/gateway/openapi/"

func (h handlers) registerSwagger(s *httpapi.Server) {
	s.Public(http.MethodGet, routes.SwaggerPage, h.swaggerPage)
	s.Public(http.MethodGet, documents+":name", func(c *gin.Context) error {
		doc, err := h.document(c)
		if err != nil {
			return err
		}
		s.DescribeSecurity(doc)
		return httpapi.WriteJSON(c, http.StatusOK, doc)
	})
}

//go:embed swagger.html
var page string

// swaggerPage is Swagger UI with every daemon in its menu. Its scripts are those that each daemon has.
func (h handlers) swaggerPage(c *gin.Context) error {
	menu := []map[string]string{{"name": "gateway", "url": "/swagger/doc.json"}}
	for _, m := range h.daemons {
		if m.Name != "gateway" {
			menu = append(menu, map[string]string{"name": m.Name, "url": documents + m.Name})
		}
	}
	menuJSON, err := json.Marshal(menu) // which escapes all that could end a script
	if err != nil {
		return err
	}
	nonce := rand.Text()
	c.Header("Content-Security-Policy", "default-src 'self'; script-src 'nonce-"+nonce+"'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "+
		"base-uri 'none'; frame-ancestors 'none'")
	c.Data(http.StatusOK, "text/html; charset=utf-8", []byte(strings.NewReplacer("{{.Menu}}", string(menuJSON), "{{.Nonce}}", nonce).Replace(page)))
	return nil
}

// document is the running daemon's own, with its routes as they are through the gateway.
func (h handlers) document(c *gin.Context) (doc map[string]any, _ error) {
	name := c.Param("name")
	if _, listed := h.daemons.Find(name); !listed {
		return nil, httpapi.Errorf(http.StatusNotFound, "there is no daemon %q", name)
	}
	if err := h.caller(c).Read(c.Request.Context(), name, "/swagger/doc.json", &doc); err != nil || doc["swagger"] == nil {
		return nil, &httpapi.Error{Status: http.StatusBadGateway, Detail: name + " gave no OpenAPI 2 document; /gateway/v1/daemons tells how it is", Cause: err}
	}
	base, _ := doc["basePath"].(string)
	if base == "/" {
		base = ""
	}
	doc["basePath"] = routes.Prefix(name) + base
	delete(doc, "host")
	delete(doc, "schemes")
	return doc, nil
}
