package sdl_test

import (
	"context"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/sdl"
)

// countAndDie is a process of TestProcessesShareTheFile. When told, it adds 10 to the counter; then
// it dies without closing anything.
func countAndDie(dir string) error {
	client, err := sdl.Open(sdl.Settings{Dir: dir}, "")
	if err != nil {
		return err
	}
	ctx, ns, told := context.Background(), client.Namespace("ns"), make(chan struct{})
	if _, err := ns.Subscribe(ctx, func(string, ...string) { close(told) }, "start"); err != nil {
		return err
	}
	if err := ns.AddMember(ctx, "ready", strconv.Itoa(os.Getpid())); err != nil {
		return err
	}
	<-told
	for done := 0; done < 10; {
		old, _, err := ns.Value(ctx, "n")
		if err != nil {
			return err
		}
		n, _ := strconv.Atoi(string(old))
		next := strconv.Itoa(n + 1)
		set, err := ns.Publishing("count", next).SetIf(ctx, "n", old, []byte(next))
		if err != nil {
			return err
		}
		if set {
			done++
		}
	}
	return syscall.Kill(os.Getpid(), syscall.SIGKILL)
}

func TestProcessesShareTheFile(t *testing.T) {
	if dir := os.Getenv("COUNT_IN"); dir != "" {
		t.Fatal(countAndDie(dir))
	}
	t.Parallel()
	dir := t.TempDir()
	var processes []*child.Process
	for range 4 { // they race to create the file
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "COUNT_IN="+dir), os.Stderr, os.Stderr
		p, err := child.Start(cmd)
		must(t, err)
		t.Cleanup(func() { _ = p.Stop(os.Kill, await.Timeout) })
		processes = append(processes, p)
	}
	client := open(t, map[string]string{"SDL_DIR": dir})
	ns := client.Namespace("ns")
	in := listen(t, ns, "count")
	await.Equal(t, 4, func() int {
		size, err := ns.GroupSize(t.Context(), "ready")
		must(t, err)
		return size
	})
	must(t, ns.Publishing("start", "now").Set(t.Context(), "n", []byte("0")))
	for n := range 40 {
		in.expect("count: " + strconv.Itoa(n+1))
	}
	for _, p := range processes {
		await.Receive(t, p.Done())
	}
	must(t, client.Close())
	want(t, map[string][]byte{"n": []byte("40")})(open(t, map[string]string{"SDL_DIR": dir}).Namespace("ns").Get(t.Context(), "n"))
}
