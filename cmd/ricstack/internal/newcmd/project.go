package newcmd

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/ricstack/ricstack/pkg"
	"github.com/ricstack/ricstack/pkg/a1"
)

const (
	// sdkDir holds the project's copy of the SDK, to which its go.mod points. No registry is asked for
	// the SDK, and the project gets the very version that the stack was built from.
	sdkDir            = "third_party/ricstack"
	defaultPolicyType = 20100
)

//go:embed all:xapp
var templates embed.FS

// validName is what Kubernetes allows in a service's name, less the 21 characters that O-RAN SC's
// charts put around it.
var validName = regexp.MustCompile(`^[a-z]([-a-z0-9]{0,40}[a-z0-9])?$`)

// A project is what the templates are filled from.
type project struct {
	Name, Module, Version, SDKDir string
	PolicyType                    a1.TypeID
}

// files are contents by their slash-separated paths.
type files map[string][]byte

// write creates the project in a folder that is new or empty.
func (p project) write(dir string) error {
	if !validName.MatchString(p.Name) {
		return fmt.Errorf("%q cannot be an xApp's name: want up to 42 lower-case letters, digits and hyphens, from a letter to a letter or digit", p.Name)
	}
	if err := module.CheckImportPath(p.Module); err != nil {
		return fmt.Errorf("--module: %w", err)
	}
	switch entries, err := os.ReadDir(dir); {
	case len(entries) > 0:
		return fmt.Errorf("%s exists and is not empty", dir)
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	}
	all := files{}
	if err := p.addTemplates(all); err != nil {
		return err
	}
	if err := addSDK(all); err != nil {
		return err
	}
	if err := p.addModule(all, dir); err != nil {
		return err
	}
	for name, content := range all {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(file, content, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func (p project) addTemplates(all files) error {
	fill := strings.NewReplacer("{{.Name}}", p.Name, "{{.Version}}", p.Version, "{{.SDKDir}}", p.SDKDir, "{{.PolicyType}}", fmt.Sprint(p.PolicyType))
	return eachFile(templates, "xapp", func(name string, content []byte) error {
		all[strings.TrimSuffix(strings.TrimPrefix(name, "xapp/"), ".tmpl")] = []byte(fill.Replace(string(content)))
		return nil
	})
}

func addSDK(all files) error {
	return eachFile(pkg.Source(), ".", func(name string, content []byte) error {
		if name != "source.go" && !strings.HasSuffix(name, "_test.go") && !strings.Contains(name, "/testdata/") {
			all[path.Join(sdkDir, name)] = content
		}
		return nil
	})
}

func eachFile(fsys fs.FS, root string, visit func(name string, content []byte) error) error {
	return fs.WalkDir(fsys, root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(fsys, name)
		if err != nil {
			return err
		}
		return visit(name, content)
	})
}

// addModule gives the project the SDK's requirements and checksums, so that it builds as it is,
// whichever of the SDK's packages it comes to import.
func (p project) addModule(all files, dir string) error {
	sdk, err := modfile.Parse("the SDK's go.mod", all[sdkDir+"/go.mod"], nil)
	if err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "module %s\n\ngo %s\n\nrequire %s v0.0.0\n\nreplace %[3]s => ./%s\n\nrequire (\n", p.Module, sdk.Go.Version, sdk.Module.Mod.Path, sdkDir)
	for _, r := range sdk.Require {
		fmt.Fprintf(&b, "\t%s %s // indirect\n", r.Mod.Path, r.Mod.Version)
	}
	b.WriteString(")\n")
	all["go.mod"] = []byte(b.String())
	all["go.sum"] = all[sdkDir+"/go.sum"]
	if insideWorkspace(dir) { // such as ricstack's checkout, where go would refuse a module that is not listed
		all["go.work"] = fmt.Appendf(nil, "go %s\n\nuse .\n", sdk.Go.Version)
	}
	return nil
}

func insideWorkspace(dir string) bool {
	for parent := filepath.Dir(dir); parent != dir; dir, parent = parent, filepath.Dir(parent) {
		if _, err := os.Stat(filepath.Join(parent, "go.work")); err == nil {
			return true
		}
	}
	return false
}
