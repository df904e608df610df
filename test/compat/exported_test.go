package compat

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

const module = "github.com/ricstack/ricstack/"

// exportedNames lists pkg/ as the compiler sees it, much as the api folder of Go itself does.
func exportedNames(t *testing.T) (l list) {
	// With the tag of "make build", most of this has been compiled already.
	cmd := exec.Command("go", "list", "-tags", "nomsgpack", "-export", "-f", "{{.ImportPath}}\t{{.Export}}", "./...")
	cmd.Dir, cmd.Stderr = filepath.Join(harness.Root(), "pkg"), os.Stderr
	out, err := cmd.Output()
	check(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		files[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for path, file := range files {
		if file != "" && !strings.Contains(path+"/", "/internal/") {
			p, err := compiled.Import(path)
			check(t, err)
			l = append(l, exportedBy(p)...)
		}
	}
	return l
}

// A describer writes down one package. It leaves out the names of parameters, which may change.
type describer struct {
	pkg   *types.Package
	lines list
}

func exportedBy(p *types.Package) list {
	d := &describer{pkg: p}
	for _, name := range p.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := p.Scope().Lookup(name).(type) {
		case *types.Const:
			d.add("%s const %s", name, d.text(object.Type()))
		case *types.Var:
			d.add("%s var %s", name, d.text(object.Type()))
		case *types.Func:
			d.add("%s func%s%s", name, d.typeParameters(object.Signature().TypeParams()), strings.TrimPrefix(d.text(object.Type()), "func"))
		case *types.TypeName:
			d.addType(object)
		}
	}
	return d.lines
}

func (d *describer) add(format string, args ...any) {
	d.lines.add("%s.%s", strings.TrimPrefix(d.pkg.Path(), module), fmt.Sprintf(format, args...))
}

func (d *describer) addType(object *types.TypeName) {
	name := object.Name()
	named, ok := object.Type().(*types.Named)
	if !ok {
		d.add("%s = %s", name, d.text(types.Unalias(object.Type())))
		return
	}
	kind := d.text(named.Underlying())
	switch u := named.Underlying().(type) {
	case *types.Struct:
		kind = "struct"
		for field := range u.Fields() {
			if field.Exported() && field.Embedded() {
				d.add("%s.%s embedded %s", name, field.Name(), d.text(field.Type()))
			} else if field.Exported() {
				d.add("%s.%s field %s", name, field.Name(), d.text(field.Type()))
			}
		}
	case *types.Interface: // one more method breaks those who implement it
		var methods []string
		for method := range u.Methods() {
			methods = append(methods, method.Name())
		}
		if u.IsMethodSet() {
			kind = "interface { " + strings.Join(methods, ", ") + " }"
		}
	}
	d.add("%s type%s %s", name, d.typeParameters(named.TypeParams()), kind)

	onValue := types.NewMethodSet(named)
	for _, set := range []*types.MethodSet{onValue, types.NewMethodSet(types.NewPointer(named))} {
		for selection := range set.Methods() {
			method, receiver := selection.Obj(), "pointer"
			if onValue.Lookup(method.Pkg(), method.Name()) != nil {
				receiver = "value"
			}
			// The methods of an exported embedded type are on that type's own lines.
			embedded, _ := named.Underlying().(*types.Struct)
			if at := selection.Index(); method.Exported() && (len(at) == 1 || !embedded.Field(at[0]).Exported()) {
				d.add("%s.%s %s method%s", name, method.Name(), receiver, strings.TrimPrefix(d.text(method.Type()), "func"))
			}
		}
	}
}

func (d *describer) typeParameters(parameters *types.TypeParamList) string {
	var parts []string
	for p := range parameters.TypeParams() {
		parts = append(parts, p.Obj().Name()+" "+d.text(p.Constraint()))
	}
	if parts == nil {
		return ""
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (d *describer) text(t types.Type) string {
	return types.TypeString(unnamed(t), func(p *types.Package) string {
		if p == d.pkg {
			return ""
		}
		return p.Name()
	})
}

// unnamed returns a function's type without the names of its parameters and results.
func unnamed(t types.Type) types.Type {
	signature, ok := t.(*types.Signature)
	if !ok {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(signature.Params()), strip(signature.Results()), signature.Variadic())
}

func TestWhatBreaksAnExportedName(t *testing.T) {
	compile := func(source string) list {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, "", "package p\n"+source, 0)
		check(t, err)
		p, err := new(types.Config).Check("p", positions, []*ast.File{file}, nil)
		check(t, err)
		return exportedBy(p)
	}
	old := compile(`
const Limit = 1
var Gone error
type T struct { A, B int; private int; base }
type base struct{}
func (base) Promoted() {}
func (T) Moved() {}
type I interface { M() }
func Same[V any](a V, each func(n int)) (err error) { return }
func Wider(int) {}`)
	next := compile(`
const Limit, Added = 2, 3
type T struct { A int; B string; Added bool }
func (*T) Moved() {}
func (T) More() {}
type I interface { M(); N() }
func Same[V any](renamed V, f func(int)) error { return nil }
func Wider(int, ...string) {}`)
	wantBroken(t, old, next, "p.Gone var error", "p.T.B field int", "p.T.Promoted value method()", "p.T.Moved value method()",
		"p.I type interface { M }", "p.Wider func(int)")
}
