// Package legacy imports the files in which the original Policy Management Service kept its state.
package legacy

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/importer"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
	"github.com/ricstack/ricstack/services/policy-agent/internal/store"
)

// The second name of a folder is that of release 1.2.
var (
	policyFolders  = []string{"policies", "policyInstances"}
	typeFolders    = []string{"policytypes", "policyTypes"}
	serviceFolders = []string{"services"}
)

// Import is the subcommand.
var Import = daemon.Task[sqldb.Settings]{
	Summary: "Load the services, policies and types that the original stored in DIR, keeping what is already there.",
	Args:    []string{"DIR"},
	Run:     run,
}

func run(ctx context.Context, p daemon.Process, dataDir string, database sqldb.Settings) error {
	im, err := importer.New(p.Args[0], p.Stdout, slices.Concat(policyFolders, typeFolders, serviceFolders)...)
	if err != nil {
		return err
	}
	db, err := sqldb.Open(database, dataDir, store.Schema)
	if err != nil {
		return err
	}
	defer db.Close()
	l := loader{store.New(db)}
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	if err := importer.Each(ctx, im, "services", serviceFolders, l.service); err != nil {
		return err
	}
	if err := importer.Each(ctx, im, "policies", policyFolders, l.policy); err != nil {
		return err
	}
	return importer.Each(ctx, im, "types", typeFolders, l.policyType)
}

// A loader goes by a file's members and not by its name, which the original does not escape.
type loader struct{ store *store.Store }

type serviceFile struct {
	Name        string        `json:"name"`
	KeepAlive   time.Duration `json:"keepAliveInterval"`
	CallbackURL string        `json:"callbackUrl"`
}

func (l loader) service(ctx context.Context, f serviceFile) (bool, error) {
	s := agent.Service{Name: f.Name, CallbackURL: f.CallbackURL, KeepAlive: int64(math.Ceil(f.KeepAlive.Seconds())), LastActive: time.Now()}
	if f.Name == "" || f.KeepAlive < 0 {
		return false, importer.Skipf(`a service needs a "name", and a "keepAliveInterval" that is not negative`)
	}
	if err := l.store.CheckService(s); err != nil {
		return false, importer.Skipf("%w", err)
	}
	return l.store.AddService(ctx, s)
}

type policyFile struct {
	ID           string  `json:"id"`
	RIC          string  `json:"ricId"`
	Type         *string `json:"typeId"`
	Service      string  `json:"ownerServiceId"`
	Body         string  `json:"json"`
	NotifyURL    string  `json:"statusNotificationUri"`
	Transient    bool    `json:"isTransient"`
	LastModified string  `json:"lastModified"`
}

func (l loader) policy(ctx context.Context, f policyFile) (bool, error) {
	if f.ID == "" || f.RIC == "" || f.Type == nil {
		return false, importer.Skipf(`a policy needs an "id", a "ricId" and a "typeId"`)
	}
	if err := jsondoc.CheckObject([]byte(f.Body)); err != nil {
		return false, importer.Skipf("/json: %w", err)
	}
	modified, err := time.Parse(time.RFC3339Nano, f.LastModified)
	if err != nil || modified.Year() < 1971 || modified.Year() > 2200 { // no reason to lose the policy
		modified = time.Now()
	}
	p := agent.Policy{
		Ref:     agent.Ref{ID: f.ID, RIC: f.RIC, Type: *f.Type, Transient: f.Transient, Modified: modified},
		Service: f.Service, Body: []byte(f.Body), NotifyURL: f.NotifyURL,
	}
	if err := l.store.CheckPolicy(p); err != nil {
		return false, importer.Skipf("%w", err)
	}
	if added, err := l.store.AddPolicy(ctx, p); added || err != nil {
		return added, err
	}
	existing, _, err := l.store.Policy(ctx, p.ID)
	if err == nil && existing.RIC != p.RIC {
		err = importer.Skipf("the id %q is already in use in RIC %q", p.ID, existing.RIC)
	}
	return false, err
}

type typeFile struct {
	ID     *string `json:"id"`
	Schema string  `json:"schema"`
}

// policyType makes a type known before its RIC has answered. The original does not record which RIC
// offers a type, so that is told from the policies.
func (l loader) policyType(ctx context.Context, f typeFile) (bool, error) {
	if f.ID == nil || jsondoc.CheckObject([]byte(f.Schema)) != nil {
		return false, importer.Skipf(`a type needs an "id", and a JSON object in "schema"`)
	}
	users, err := l.store.Refs(ctx, agent.Filter{Type: f.ID})
	if err != nil {
		return false, err
	}
	if len(users) == 0 {
		return false, importer.Skipf("no policy has this type; the agent will read it from the RICs that offer it")
	}
	return l.store.AddType(ctx, *f.ID, []byte(f.Schema))
}
