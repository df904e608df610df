package stack

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/ricstack/ricstack/deploy"
)

// command returns the path of a component's program, and its arguments.
func (l Layout) command(c deploy.Daemon) ([]string, error) {
	words := c.Local.Command
	if len(words) == 0 {
		words = []string{c.Name}
	}
	program, err := FindProgram(words[0])
	if err != nil {
		return nil, err
	}
	command := []string{program}
	for _, word := range words[1:] {
		argument, err := l.expand(word)
		if err != nil {
			return nil, err
		}
		command = append(command, argument)
	}
	return command, nil
}

// FindProgram looks beside the running program, where "make build" puts the daemons, then on PATH.
func FindProgram(name string) (string, error) {
	link, err := os.Executable()
	if err != nil {
		return "", err
	}
	self, err := filepath.EvalSymlinks(link)
	if err != nil {
		return "", err
	}
	if name == "ricstack" {
		return self, nil
	}
	for _, candidate := range []string{filepath.Join(filepath.Dir(self), name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("the program %s is neither in %s nor on PATH; \"make build\" builds it", name, filepath.Dir(self))
}
