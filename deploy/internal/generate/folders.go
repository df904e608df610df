package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/ricstack/ricstack/deploy"
)

// sampleFolder has the files that local.files names.
const sampleFolder = "cmd/ricstack/internal/stack/config"

// checkFolders compares the manifest with the repository: each service has an entry, and each entry has its
// program and its configuration.
func checkFolders(root string, m deploy.Manifest) error {
	var mistakes []error
	failf := func(format string, args ...any) {
		mistakes = append(mistakes, fmt.Errorf("%s: %s", deploy.ManifestPath, fmt.Sprintf(format, args...)))
	}
	exists := func(path ...string) bool {
		_, err := os.Stat(filepath.Join(root, filepath.Join(path...)))
		return err == nil
	}

	services, err := os.ReadDir(filepath.Join(root, "services"))
	if err != nil {
		return err
	}
	for _, folder := range services {
		if _, listed := m.Find(folder.Name()); !listed && exists("services", folder.Name(), "main.go") {
			failf("services/%s has no entry", folder.Name())
		}
	}
	for _, d := range m {
		if len(d.Local.Command) == 0 && !exists("services", d.Name, "main.go") && !exists("examples", d.Name, "main.go") {
			failf("%s: there is neither services/%[1]s/main.go nor examples/%[1]s/main.go", d.Name)
		}
		if d.In(deploy.Compose) && mountsConfig(d) && !exists("deploy", "config", d.Name) {
			failf("%s: its variables name /config, and there is no folder deploy/config/%[1]s to mount there", d.Name)
		}
		for _, name := range d.Local.Files {
			if !exists(sampleFolder, name) {
				failf("%s: local.files: there is no %s/%s", d.Name, sampleFolder, name)
			}
		}
	}
	return errors.Join(mistakes...)
}

func mountsConfig(d deploy.Daemon) bool {
	return slices.ContainsFunc(d.Env.With(d.Compose.Env), deploy.Variable.InConfigFolder)
}
