package interop

import (
	"errors"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/test/harness"
)

// sharedSDL gives our client and testdata/sdl_peer.py the same variables. python runs one function
// of the script.
func sharedSDL(t *testing.T, env map[string]string) (client *sdl.Client, python func(function string)) {
	program := harness.Python(t, "ricsdl==3.1.3", "ricxappframe==3.2.2", "protobuf==3.20.3")
	sdl.QuietRedis()
	var s sdl.Settings
	err := settings.FromEnv(func(name string) string { return env[name] }, &s)
	if err == nil {
		client, err = sdl.Open(s, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client, func(function string) {
		t.Helper()
		cmd := exec.Command(program, "testdata/sdl_peer.py", function)
		cmd.Dir = "."
		for name, value := range env {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
		harness.RunCommand(t, cmd).Want(0)
	}
}

// succeed returns a function that fails the test on a call's error.
func succeed[T any](t *testing.T) func(T, error) T {
	return func(v T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func TestPythonSDL(t *testing.T) {
	for name, start := range map[string]func(*testing.T) map[string]string{
		"standalone": func(t *testing.T) map[string]string { return realtest.Redis(t).Env() },
		"sentinel":   func(t *testing.T) map[string]string { return realtest.RedisWithSentinel(t).Env() },
		"sharded": func(t *testing.T) map[string]string {
			return realtest.RedisShardsEnv(realtest.Redis(t), realtest.Redis(t), realtest.Redis(t))
		},
	} {
		t.Run(name, func(t *testing.T) {
			client, python := sharedSDL(t, start(t))
			exchangeData(t, client, python)
			exchangeEvents(t, client.Namespace("xapp"), python)
		})
	}
}

func exchangeData(t *testing.T, client *sdl.Client, python func(string)) {
	ctx, ns, names := t.Context(), client.Namespace("xapp"), []string{"e2Manager", "A1m_ns", "xapp"}
	record := succeed[[]byte](t)(sdl.Pack(struct {
		Name string  `json:"name"`
		PCI  int     `json:"pci"`
		Load float64 `json:"load"`
		Raw  []byte  `json:"raw"`
		Tags []int64 `json:"tags"`
	}{"a", 300, 0.5, []byte{0}, []int64{-1, 70000}}))
	_, err := ns.TryLock(ctx, "go lock", time.Hour)
	for _, name := range names {
		err = errors.Join(err, client.Namespace(name).Set(ctx, "go", []byte("\x00\xff"+name)))
	}
	if err = errors.Join(err, ns.Set(ctx, "go record", record), ns.AddMember(ctx, "go group", string(record))); err != nil {
		t.Fatal(err)
	}

	python("data")

	for _, name := range names {
		if value, _, err := client.Namespace(name).Value(ctx, "python"); string(value) != "\xff\x00"+name {
			t.Errorf("in %s: got %q, %v", name, value, err)
		}
	}
	if !succeed[bool](t)(ns.RemoveIf(ctx, "python record", record)) || !succeed[bool](t)(ns.IsMember(ctx, "python group", string(record))) {
		t.Error("Python packs the record into other bytes")
	}
	if _, err := ns.TryLock(ctx, "python lock", time.Hour); !errors.Is(err, sdl.ErrLocked) {
		t.Errorf("taking the lock that Python holds: %v", err)
	}
}

func exchangeEvents(t *testing.T, ns sdl.Namespace, python func(string)) {
	heard := make(chan string, 1)
	succeed[*sdl.Subscription](t)(ns.Subscribe(t.Context(), func(_ string, events ...string) {
		if err := ns.Publishing("from go", "three", "four").Set(t.Context(), "announced", []byte("1")); err != nil {
			t.Error(err)
		}
		heard <- strings.Join(events, " ")
	}, "from python"))
	python("events")
	if got := await.Receive(t, heard); got != "one two" {
		t.Errorf("heard %q", got)
	}
}

func TestPythonRNIB(t *testing.T) {
	client, python := sharedSDL(t, realtest.Redis(t).Env())
	ctx, store := t.Context(), rnib.New(client)
	parse := func(text string, into proto.Message) proto.Message {
		return succeed[proto.Message](t)(into, prototext.Unmarshal([]byte(text), into))
	}
	if err := store.Put(ctx, parse(`
		ran_name: "gnb" ip: "10.0.0.1" port: 36422 node_type: GNB connection_status: CONNECTED setup_from_network: true
		global_nb_id {plmn_id: "02f829" nb_id: "0101"}
		gnb {
			gnb_type: EN_GNB
			ran_functions {ran_function_id: 2 ran_function_definition: "AB" ran_function_revision: 3 ran_function_oid: "1.3"}
			served_nr_cells {
				nr_neighbour_infos {nr_pci: 11 nr_cgi: "n11" nr_mode: FDD}
				served_nr_cell_information {
					nr_pci: 10 cell_id: "n10" stac5g: "01" nr_mode: TDD served_plmns: "02f829"
					choice_nr_mode {tdd {nr_freq_info {nr_ar_fcn: 632628 frequency_bands {nr_frequency_band: 78}}}}
				}
			}
		}`, new(rnib.NodebInfo)).(*rnib.NodebInfo)); err != nil {
		t.Fatal(err)
	}

	python("rnib")

	const cell = `{pci: 7 cell_id: "l7" tac: "02" broadcast_plmns: "02f829" eutra_mode: FDD
		choice_eutra_mode {fdd {ulear_fcn: 19300 dlear_fcn: 1300}} neighbour_infos {ecgi: "l8" pci: 8 ear_fcn: 1300 tac: "03"}}`
	for text, got := range map[string]proto.Message{
		`ran_name: "enb" node_type: ENB connection_status: DISCONNECTED enb {enb_type: HOME_ENB served_cells ` + cell + `}`: succeed[*rnib.NodebInfo](t)(store.Node(ctx, "enb")),
		`type: LTE_CELL served_cell_info ` + cell:                                              succeed[*rnib.Cell](t)(store.CellByID(ctx, rnib.Cell_LTE_CELL, "l7")),
		`inventory_name: "enb" connection_status: DISCONNECTED health_check_timestamp_sent: 9`: succeed[[]*rnib.NbIdentity](t)(store.Nodes(ctx))[0],
	} {
		if diff := cmp.Diff(parse(text, got.ProtoReflect().New().Interface()), got, protocmp.Transform()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
