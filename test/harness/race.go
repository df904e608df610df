package harness

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
)

// suiteHasRaceDetector reports whether this is "go test -race".
func suiteHasRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && hasRaceDetector(info)
}

func hasRaceDetector(info *buildinfo.BuildInfo) bool {
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// raceReports is the folder in which the suite's processes write the races that they find. They do so at
// once, so a report survives kill -9, and it does not depend on who reads a process's output. If it is empty,
// programs are built without the detector.
var raceReports string

// reportRaces makes a command, and the programs that inherit its environment, write to raceReports.
func reportRaces(cmd *exec.Cmd) {
	if raceReports != "" {
		cmd.Env = append(cmd.Environ(), "GORACE="+raceOptions(raceReports))
	}
}

// raceOptions also spare each process the second for which the detector would wait at its exit.
func raceOptions(dir string) string {
	return "atexit_sleep_ms=0 log_path=" + filepath.Join(dir, "race")
}

// watchRaces runs a suite, and returns an error with the races that its processes have reported.
func watchRaces(run func()) error {
	dir, err := os.MkdirTemp("", "ricstack-races-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	raceReports = dir
	defer func() { raceReports = "" }()
	if err := os.Setenv("GORACE", raceOptions(dir)); err != nil { // for commands that tests start by themselves
		return err
	}
	run()
	return readRaces(dir)
}

func readRaces(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil || len(files) == 0 {
		return err
	}
	var reports strings.Builder
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(dir, file.Name()))
		if err != nil {
			return err
		}
		reports.Write(text)
	}
	return fmt.Errorf("%d of the suite's processes had data races:\n%s", len(files), &reports)
}
