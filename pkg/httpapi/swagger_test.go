package httpapi_test

import (
	"flag"
	"net/http/httptest"
	"os"
	"testing"

	"github.com/gin-gonic/gin"
	ginswagger "github.com/swaggo/gin-swagger"
	"golang.org/x/net/webdav"
)

var update = flag.Bool("update", false, "write swagger.html")

func TestSwaggerPage(t *testing.T) {
	engine := gin.New()
	engine.GET("/swagger/*file", ginswagger.WrapHandler(&webdav.Handler{}, func(c *ginswagger.Config) { c.Title = "-" }))
	rendered := serve(engine, httptest.NewRequest("GET", "/swagger/index.html", nil)).Body.Bytes()
	if *update {
		if err := os.WriteFile("swagger.html", rendered, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if kept, err := os.ReadFile("swagger.html"); err != nil || len(kept) == 0 || string(kept) != string(rendered) {
		t.Errorf(`swagger.html is not what gin-swagger renders; run "go generate" (%v)`, err)
	}
}
