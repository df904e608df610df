// Generate writes the compose files from the manifest. "make generate" runs it in the top folder of the repository.
// With -check it writes nothing, and fails if a file is not as it would write it.
package main

import (
	"bytes"
	"embed"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/ricstack/ricstack/deploy"
)

//go:embed *.tmpl
var templateFiles embed.FS

var templates = template.Must(template.New("").
	Funcs(template.FuncMap{"join": strings.Join, "variable": formatVariable}).
	ParseFS(templateFiles, "*.tmpl"))

func main() {
	check := flag.Bool("check", false, "write nothing, and fail if a file is stale")
	flag.Parse()
	if err := run(".", *check); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(root string, check bool) error {
	text, err := os.ReadFile(filepath.Join(root, deploy.ManifestPath))
	if err != nil {
		return err
	}
	m, err := deploy.Parse(text)
	if err != nil {
		return err
	}
	if err := checkFolders(root, m); err != nil {
		return err
	}
	files, err := render(m)
	if err != nil {
		return err
	}
	var failures []error
	for _, f := range files {
		path := filepath.Join(root, "deploy", f.name)
		current, _ := os.ReadFile(path) // one that cannot be read is stale
		switch {
		case bytes.Equal(current, f.text):
		case check:
			failures = append(failures, fmt.Errorf(`deploy/%s is stale or was edited by hand; change its sources, and run "make generate"`, f.name))
		default:
			failures = append(failures, os.WriteFile(path, f.text, 0o644))
		}
	}
	return errors.Join(failures...)
}

// A file is one that is generated, in deploy/.
type file struct {
	name string
	text []byte
}

func render(m deploy.Manifest) ([]file, error) {
	p := project{m.In(deploy.Compose)}
	main, err := execute("docker-compose.yaml", p.mainFile())
	if err != nil {
		return nil, err
	}
	overlay, err := execute("docker-compose.tls.yaml", p.tlsOverlay())
	if err != nil {
		return nil, err
	}
	return []file{main, overlay}, nil
}

func execute(name string, data any) (file, error) {
	var text bytes.Buffer
	if err := templates.ExecuteTemplate(&text, name+".tmpl", data); err != nil {
		return file{}, err
	}
	return file{name, text.Bytes()}, nil
}
