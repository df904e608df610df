package sqldb_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

const replicaVariable = "SQLDB_TEST_REPLICA_OF"

// runReplica takes a lock and a row, and says so. When its input ends it tries to go on with both.
func runReplica(t *testing.T, url string) {
	db := opener(t, url)(1)
	held, _, err := db.Lock(t.Context(), "leader")
	if err != nil {
		t.Fatal(err)
	}
	held = context.WithoutCancel(held) // as work does that must not be cut short
	err = db.Write(held, func(tx sqldb.Tx) error {
		if _, err := tx.Exec("INSERT INTO sample_items VALUES (1)"); err != nil {
			return err
		}
		fmt.Println("holding")
		_, _ = os.Stdin.Read(make([]byte, 1))
		return nil
	})
	if !errors.Is(err, sqldb.ErrUnavailable) {
		t.Errorf("the commit: %v", err)
	}
	if _, err := db.Exec(held, "DELETE FROM sample_items"); !errors.Is(err, sqldb.ErrLockLost) {
		t.Errorf("a later write: %v", err)
	}
	if _, _, err := db.TryLock(t.Context(), "other"); err != nil {
		t.Errorf("a new lock: %v", err)
	}
}

func TestFrozenReplicaLosesItsLocksAndDoesNoHarm(t *testing.T) {
	if url := os.Getenv(replicaVariable); url != "" {
		runReplica(t, url)
		return
	}
	realtest.Require(t)
	t.Parallel()
	url := realtest.DatabaseURL(t)
	db := migrated(t, opener(t, url)(1))

	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), replicaVariable+"="+url)
	input, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	output, written, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	cmd.Stdout = written
	replica, err := child.Start(cmd)
	if err := errors.Join(err, written.Close()); err != nil {
		t.Fatal(err)
	}
	defer replica.Kill()
	lines := bufio.NewScanner(output)
	if !lines.Scan() || lines.Text() != "holding" {
		t.Fatalf("the replica says %q", lines.Text())
	}

	replica.Signal(syscall.SIGSTOP)
	ctx, cancel := context.WithTimeout(t.Context(), await.Timeout)
	defer cancel()
	held, unlock, err := db.Lock(ctx, "leader")
	if err != nil {
		t.Fatalf("take over the lock: %v", err)
	}
	defer unlock()
	if _, err := db.Exec(held, "INSERT INTO sample_items VALUES (1), (2)"); err != nil {
		t.Fatalf("take over the row: %v", err)
	}

	input.Close()
	replica.Signal(syscall.SIGCONT)
	for lines.Scan() {
		t.Log(lines.Text())
	}
	if err := replica.Wait(); err != nil {
		t.Errorf("the woken replica: %v", err)
	}
	if n := count(t, db, "true"); n != 2 {
		t.Errorf("%d of the new leader's 2 rows are left", n)
	}
}
