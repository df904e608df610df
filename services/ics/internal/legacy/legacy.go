// Package legacy imports the files in which the original Information Coordination Service kept its state.
package legacy

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/importer"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/store"
)

const typeFolder, jobFolder, subscriptionFolder = "infotypes", "infojobs", "infotypesubscriptions"

// Import is the subcommand.
var Import = daemon.Task[sqldb.Settings]{
	Summary: "Load the types, jobs and type subscriptions that the original stored in DIR, keeping what is already there.",
	Args:    []string{"DIR"},
	Run:     run,
}

func run(ctx context.Context, p daemon.Process, dataDir string, database sqldb.Settings) error {
	im, err := importer.New(p.Args[0], p.Stdout, typeFolder, jobFolder, subscriptionFolder)
	if err != nil {
		return err
	}
	db, err := sqldb.Open(database, dataDir, store.Schema)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	l := loader{store.New(db)}
	if err := importer.Each(ctx, im, "types", []string{typeFolder}, l.infoType); err != nil {
		return err
	}
	if err := importer.Each(ctx, im, "jobs", []string{jobFolder}, l.job); err != nil {
		return err
	}
	return importer.Each(ctx, im, "subscriptions", []string{subscriptionFolder}, l.subscription)
}

// A loader goes by a file's members and not by its name, which the original does not escape.
type loader struct{ store *store.Store }

// skipRefused passes over a record that the store will not have, and lets a failure of the store stand.
func skipRefused(added bool, err error) (bool, error) {
	if errors.Is(err, coord.ErrInvalid) || errors.Is(err, coord.ErrNotFound) {
		return false, importer.Skipf("%w", err)
	}
	return added, err
}

type typeFile struct {
	ID          string          `json:"id"`
	Schema      json.RawMessage `json:"jobDataSchema"`
	Information json.RawMessage `json:"typeSpecificInfo"`
}

// infoType keeps a schema that does not compile, since the type's jobs would be lost with it.
func (l loader) infoType(ctx context.Context, f typeFile) (bool, error) {
	if f.ID == "" || jsondoc.CheckObject(f.Schema) != nil {
		return false, importer.Skipf(`a type needs an "id", and an object in "jobDataSchema"`)
	}
	return skipRefused(l.store.AddType(ctx, coord.Type(f)))
}

type jobFile struct {
	ID          string          `json:"id"`
	TypeID      string          `json:"typeId"`
	Owner       string          `json:"owner"`
	Definition  json.RawMessage `json:"jobData"`
	ResultURI   string          `json:"targetUrl"`
	StatusURI   string          `json:"jobStatusUrl"`
	LastUpdated string          `json:"lastUpdated"`
}

func (l loader) job(ctx context.Context, f jobFile) (bool, error) {
	if f.ID == "" || f.TypeID == "" {
		return false, importer.Skipf(`a job needs an "id" and a "typeId"`)
	}
	if f.Definition == nil {
		f.Definition = json.RawMessage("{}")
	}
	updated, err := time.Parse(time.RFC3339Nano, f.LastUpdated)
	if err != nil || updated.Year() < 1971 || updated.Year() > 2200 { // no reason to lose the job
		updated = time.Now()
	}
	order := coord.Order{TypeID: f.TypeID, Owner: f.Owner, Definition: f.Definition, ResultURI: f.ResultURI, StatusURI: f.StatusURI}
	return skipRefused(l.store.AddJob(ctx, coord.Job{ID: f.ID, Order: order, Updated: updated}))
}

type subscriptionFile struct {
	ID    string `json:"id"`
	Owner string `json:"owner"`
	URL   string `json:"callbackUrl"`
}

func (l loader) subscription(ctx context.Context, f subscriptionFile) (bool, error) {
	if f.ID == "" || httpcall.CheckURL(f.URL) != nil {
		return false, importer.Skipf(`a subscription needs an "id", and an http or https URL in "callbackUrl"`)
	}
	return skipRefused(l.store.AddSubscription(ctx, coord.Subscription(f)))
}
