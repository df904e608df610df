package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMetadataAndReadme(t *testing.T) {
	f := start(t, nil)
	register := func(name string, pages map[string]string) {
		r := f.registration(name, "1", f.listen().Addr(), `"policies": []`)
		r.HTTPEndpoint = hostOf(daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
			switch page, found := pages[r.URL.Path]; {
			case !found:
				w.WriteHeader(http.StatusNotFound)
			case page == "":
				w.WriteHeader(http.StatusInternalServerError)
			default:
				fmt.Fprint(w, page)
			}
		}))
		f.register(r).Want(201)
	}
	register("x", map[string]string{"/metadata": `{"config_options": []}`, "/readme": "<html># x"})
	register("y", map[string]string{"/readme": ""})

	f.Get("/xappconfiguration/metadata/x").WantJSON(200, `{"config_options": []}`)
	readme := f.Get("/xappconfiguration/readme/x").WantText(200, "<html># x")
	equal(t, true, strings.HasPrefix(readme.Header.Get("Content-Type"), "text/plain"))
	f.Get("/xappconfiguration/metadata/y").WantText(204, "")
	f.Get("/xappconfiguration/readme/y").Want(502, "500")
	f.Get("/xappconfiguration/readme/z").Want(404)
}
