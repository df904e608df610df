package stack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// ErrNotRunning means that no supervisor is using the folder.
var ErrNotRunning = errors.New("no stack is running")

// State is what a supervisor tells other commands of its stack.
type State struct {
	PID int `json:"pid"`
	// Started is set once the daemons have had their time to get ready.
	Started   bool           `json:"started"`
	Processes []ProcessState `json:"components"`
	// Secrets is empty unless the stack has TLS and passwords.
	Secrets secrets.Folder `json:"secrets,omitempty"`
	// Notice tells how the stack's security follows from that of its last run, if that needs saying.
	Notice   string    `json:"notice,omitempty"`
	Warnings []Warning `json:"warnings,omitempty"`
}

// ProcessState is one component's part of [State].
type ProcessState struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	// Ports are those other than HTTP, as "host:port" by name.
	Ports    map[string]string `json:"ports,omitempty"`
	PID      int               `json:"pid"` // 0 while it is down
	Restarts int               `json:"restarts"`
	LastExit string            `json:"last_exit,omitempty"`
}

func stateFile(dir string) string { return filepath.Join(dir, "stack.json") }
func lockFile(dir string) string  { return filepath.Join(dir, "stack.lock") }

// lockFolder takes the folder for this process until the returned file is closed. The kernel frees the
// lock if the process dies, so a crash leaves nothing to clean up.
func lockFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Join(dir, "logs"), 0o750); err != nil {
		return nil, err
	}
	lock, err := os.OpenFile(lockFile(dir), os.O_CREATE|os.O_RDWR, 0o640)
	if err != nil {
		return nil, err
	}
	// Another command may hold the lock for an instant, to see whether anyone does.
	ctx, cancel := stall.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	err = retry.Do(ctx, retry.Backoff{Min: 5 * time.Millisecond, Max: 50 * time.Millisecond}, func() error {
		return syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf(`a stack is already running in %s; see "ricstack status" and "ricstack down"`, dir), lock.Close())
	}
	_ = os.Remove(stateFile(dir)) // one left by a crash has process ids that are no longer ours
	return lock, nil
}

// Running reports whether a supervisor is using the folder.
func Running(dir string) bool {
	lock, err := os.Open(lockFile(dir))
	if err != nil {
		return false
	}
	defer lock.Close()
	return syscall.Flock(int(lock.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) != nil
}

// ReadState returns the state of the stack in the folder, or [ErrNotRunning].
func ReadState(dir string) (s State, err error) {
	if !Running(dir) {
		return s, fmt.Errorf("%w in %s", ErrNotRunning, dir)
	}
	text, err := os.ReadFile(stateFile(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return s, fmt.Errorf("the stack in %s is just starting or stopping", dir)
	}
	if err != nil {
		return s, err
	}
	err = json.Unmarshal(text, &s)
	return s, err
}

// Prober returns the client for [ProcessState.Probe].
func (s State) Prober() (*httpcall.Client, error) {
	access, err := s.Access()
	if err != nil {
		return nil, err
	}
	policy, err := httpcall.NewPolicy(access, nil)
	if err != nil {
		return nil, err
	}
	return policy.New(5 * time.Second), nil
}

// Probe returns nil if the component is ready, and otherwise says what it is doing.
func (p ProcessState) Probe(ctx context.Context, client *httpcall.Client) error {
	if p.PID == 0 {
		return fmt.Errorf("down (%s)", p.LastExit)
	}
	answer, err := client.Do(ctx, http.MethodGet, p.URL+"/readyz", nil)
	var readiness daemon.Readiness
	switch {
	case err == nil:
		return nil
	case json.Unmarshal(answer.Body, &readiness) == nil:
		return errors.New(readiness.String())
	}
	return errors.New("not answering")
}
