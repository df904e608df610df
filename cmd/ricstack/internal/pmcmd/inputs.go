package pmcmd

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/pm"
)

type input struct {
	path string
	size int64 // 0 if unknown
}

// findInputs leaves a file that cannot be opened in the list, to be reported in its turn.
func findInputs(args []string) (inputs []input, _ error) {
	for _, arg := range args {
		info, err := os.Stat(arg)
		switch {
		case arg == "-" || err != nil:
			inputs = append(inputs, input{path: arg})
		case !info.IsDir():
			inputs = append(inputs, input{arg, info.Size()})
		default:
			found, err := search(arg)
			if err != nil {
				return nil, err
			}
			inputs = append(inputs, found...)
		}
	}
	return inputs, nil
}

func search(dir string) (found []input, _ error) {
	isXML := map[string]bool{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", dir, err)
		}
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		kind := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
		if !hidden && !entry.IsDir() && (kind == ".xml" || kind == ".json") {
			in := input{path: filepath.Join(dir, name)}
			if info, err := os.Stat(in.path); err == nil {
				in.size = info.Size()
			}
			found = append(found, in)
			isXML[in.path] = kind == ".xml"
		}
		return nil
	})
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("%s has no .xml or .json files, gzipped or not", dir)
	}
	// The collector's folder has each file twice. Its report is the one that has the event's header.
	converted := map[string]bool{}
	for _, in := range found {
		if xmlName, _, ok := pm.SplitReportName(in.path); ok {
			converted[xmlName] = true
		}
	}
	return slices.DeleteFunc(found, func(in input) bool { return isXML[in.path] && converted[in.path] }), err
}
