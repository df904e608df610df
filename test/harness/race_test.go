package harness

import (
	"debug/buildinfo"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestProgramsAreBuiltWithTheDetector(t *testing.T) {
	requireRaceDetector(t)
	var program string
	if err := watchRaces(func() { program = Program(t, "rapp-catalogue") }); err != nil {
		t.Fatal(err)
	}
	info, err := buildinfo.ReadFile(program)
	if err != nil || !hasRaceDetector(info) {
		t.Errorf("got %v, %v", info, err)
	}
}

func requireRaceDetector(t *testing.T) {
	if !suiteHasRaceDetector() {
		t.Skip("needs the race detector: make test TESTFLAGS=-race")
	}
}

const racyProgram = `package main

func main() {
	count, done := 0, make(chan bool)
	go func() { count++; done <- true }()
	count++
	<-done
}`

func TestRaceInDaemonFailsTheSuite(t *testing.T) {
	requireRaceDetector(t)
	program := filepath.Join(t.TempDir(), "racy")
	RunCommand(t, exec.Command("go", "build", "-race", "-o", program, WriteFile(t, "main.go", racyProgram))).Want(0)
	err := watchRaces(func() {
		d := NewDaemon(t, program, nil)
		d.Launch()
		<-d.process.Done()
	})
	if err == nil || !strings.Contains(err.Error(), "DATA RACE") {
		t.Errorf("got %v", err)
	}
}
