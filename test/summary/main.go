// Summary tells which tests no run has executed. Many tests are skipped in one run and executed in another, so
// a skip for lack of a peer is easily overlooked among them.
//
// Usage:
//
//	summary RECORD go test -json ...   runs the tests, prints what "go test" would, and adds the outcomes to RECORD
//	summary RECORD                     prints the tests that were only ever skipped, with their reasons
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
)

func main() {
	var err error
	switch {
	case len(os.Args) < 2:
		err = errors.New("usage: summary RECORD [go test -json ...]")
	case len(os.Args) == 2:
		err = summarise(os.Args[1])
	default:
		err = run(os.Args[1], os.Args[2:])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "summary:", err)
		os.Exit(1)
	}
}

func run(recordPath string, command []string) error {
	record, err := os.OpenFile(recordPath, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	defer record.Close()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	events, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	if err := follow(events, os.Stdout, record); err != nil {
		return errors.Join(err, cmd.Process.Kill())
	}
	return cmd.Wait()
}

func summarise(recordPath string) error {
	record, err := os.Open(recordPath)
	if err != nil {
		return err
	}
	defer record.Close()
	return printNeverRun(record, os.Stdout)
}
