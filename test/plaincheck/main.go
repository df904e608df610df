// Plaincheck is the part of "make lint" that keeps code plain to read. It reports statements that hide
// in the header of an if, switch or for, calls that cmp.Or makes whatever came before them, and tests
// whose names do not start with their subject.
//
// Usage:
//
//	go run ./test/plaincheck FOLDER...
package main

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	total := 0
	for _, folder := range os.Args[1:] {
		count, err := checkFolder(folder)
		if err != nil {
			fmt.Fprintln(os.Stderr, "plaincheck:", err)
			os.Exit(2)
		}
		total += count
	}
	if total > 0 {
		os.Exit(1)
	}
}

// checkFolder prints the findings in the Go files below a folder, and returns their number.
func checkFolder(folder string) (count int, err error) {
	err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == "node_modules" || entry.Name() == ".tools" {
			return filepath.SkipDir
		}
		if !strings.HasSuffix(path, ".go") {
			return nil
		}
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, f := range check(file) {
			fmt.Printf("%s: %s\n", positions.Position(f.at), f.advice)
			count++
		}
		return nil
	})
	return count, err
}
