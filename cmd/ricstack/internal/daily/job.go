package daily

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	coordinator   = "ics"
	jobsPath      = "/data-consumer/v1/info-jobs"
	infoTypesPath = "/data-consumer/v1/info-types"
	producersPath = "/data-producer/v1/info-producers"
)

type job struct {
	ID string `json:"info_job_id"`
	ics.Order
	ics.JobStatus
}

func jobPath(id string) string { return jobsPath + "/" + httpcall.Segment(id) }

func jobGroup() *cobra.Command {
	return group("job", "List and write information jobs, through ICS",
		listJobs(), putJob(),
		newCommand("get ID", "Show a job and its status", getJob).completing(idsAt(jobsPath)),
		newCommand("delete ID...", "Delete jobs", deleteJobs).completing(idsAt(jobsPath)),
		newCommand("types [TYPE]", "List the information types, or print the schema of one's jobs", infoTypes).completing(idsAt(infoTypesPath)),
		newCommand("producers", "List the producers", listProducers),
	)
}

func idsAt(path string) lister {
	return func(ctx context.Context, c *reach.Client) ([]string, error) {
		return reach.Get[[]string](ctx, c, coordinator, path)
	}
}

// readEach reads what the ids at a path name, since ICS lists only ids. It leaves out what is deleted meanwhile.
func readEach[T any](c call, path string, read func(call, string) (T, error)) ([]*T, error) {
	ids, err := idsAt(path)(c.ctx, c.Client)
	if err != nil {
		return nil, err
	}
	slices.Sort(ids)
	items := make([]*T, len(ids))
	var g *errgroup.Group
	g, c.ctx = errgroup.WithContext(c.ctx)
	g.SetLimit(16)
	for i, id := range ids {
		g.Go(func() error {
			item, err := read(c, id)
			if reach.IsMissing(err) {
				return nil
			}
			items[i] = &item
			return err
		})
	}
	err = g.Wait()
	return slices.DeleteFunc(items, func(item *T) bool { return item == nil }), err
}

func readJob(c call, id string) (j job, err error) {
	j.ID = id
	j.Order, err = reach.Get[ics.Order](c.ctx, c.Client, coordinator, jobPath(id))
	if err != nil {
		return j, err
	}
	j.JobStatus, err = reach.Get[ics.JobStatus](c.ctx, c.Client, coordinator, jobPath(id)+"/status")
	return j, err
}

func listJobs() command {
	cmd := newCommand("list", "List the jobs, with their status", func(c call) error {
		jobs, err := readEach(c, jobsPath+c.filter(map[string]string{"type": "infoTypeId", "owner": "owner"}), readJob)
		if err != nil {
			return err
		}
		return printList(c, jobs, "ID TYPE OWNER STATUS DEFINITION", func(j *job) []string {
			return []string{j.ID, j.TypeID, j.Owner, string(j.Status), brief(j.Definition)}
		})
	})
	cmd.stringFlag(new(string), "type", "only those of this type", idsAt(infoTypesPath))
	cmd.stringFlag(new(string), "owner", "only those of this owner", nil)
	return cmd
}

// disabledReason explains a job that no producer works on.
func (j job) disabledReason() string {
	switch {
	case j.Status != ics.Disabled:
		return ""
	case len(j.Producers) == 0:
		return ", since no producer supports its type"
	}
	return ", since no producer has accepted it; the log of ics has their answers"
}

func getJob(c call) error {
	j, err := readJob(c, c.args[0])
	if err != nil {
		return err
	}
	return c.printOne(j, j.Definition, []string{"Job", j.ID}, []string{"Type", j.TypeID}, []string{"Owner", j.Owner},
		[]string{"Status", string(j.Status) + j.disabledReason()}, []string{"Producers", strings.Join(j.Producers, ", ")},
		[]string{"Result URL", j.ResultURI}, []string{"Status URL", j.StatusURI})
}

func putJob() command {
	var given ics.Order
	var body string
	cmd := newCommand("put ID [FILE]", "Create or replace a job", func(c call) error {
		doc, err := c.readObject(body)
		if err != nil {
			return err
		}
		id := c.args[0]
		order, err := reach.Get[ics.Order](c.ctx, c.Client, coordinator, jobPath(id))
		if reach.IsMissing(err) {
			order.Owner = "ricstack"
		} else if err != nil {
			return err
		}
		order.Definition = doc
		if hasMembers(doc, "info_type_id", "job_definition") {
			order.Definition = nil
			if err := jsondoc.Decode(doc, &order); err != nil {
				return err
			}
		}
		override(c, "type", &order.TypeID, given.TypeID)
		override(c, "owner", &order.Owner, given.Owner)
		override(c, "result-url", &order.ResultURI, given.ResultURI)
		override(c, "status-url", &order.StatusURI, given.StatusURI)
		if order.TypeID == "" {
			return errors.New(`a new job needs --type; "ricstack job types" lists them`)
		}
		answer, err := c.Send(c.ctx, coordinator, http.MethodPut, jobPath(id), order)
		if err != nil {
			return err
		}
		if j, err := readJob(c, id); err == nil && j.disabledReason() != "" {
			c.cmd.PrintErrf("the job is stored, but %s%s\n", ics.Disabled, j.disabledReason())
		}
		return c.report(id, putResult(answer))
	})
	cmd.Long = cmd.Short + ".\n" + fmt.Sprintf(bodyHelp, "job's definition")
	cmd.Example = `  ricstack job put critical --type STD_Fault_Messages --result-url http://127.0.0.1:8000/ --body '{"filter": "CRITICAL"}'`
	cmd.stringFlag(&body, "body", "the definition itself, in place of FILE", nil)
	cmd.stringFlag(&given.TypeID, "type", "the information type", idsAt(infoTypesPath))
	cmd.stringFlag(&given.Owner, "owner", "who owns the job; for a new one, ricstack by default", nil)
	cmd.stringFlag(&given.ResultURI, "result-url", "where the producers post the data", nil)
	cmd.stringFlag(&given.StatusURI, "status-url", "where ICS posts changes of the job's status", nil)
	return cmd.completing(idsAt(jobsPath), nil)
}

func deleteJobs(c call) error {
	return c.deleteEach(func(id string) error {
		_, err := c.Do(c.ctx, coordinator, http.MethodDelete, jobPath(id), nil)
		return err
	})
}

func infoTypes(c call) error {
	if len(c.args) == 1 {
		return printSchema(c, coordinator, infoTypesPath+"/"+httpcall.Segment(c.args[0]), "job_data_schema")
	}
	type infoType struct {
		ID        string     `json:"info_type_id"`
		Status    ics.Status `json:"type_status"`
		Producers int        `json:"no_of_producers"`
	}
	types, err := readEach(c, infoTypesPath, func(c call, id string) (infoType, error) {
		t, err := reach.Get[infoType](c.ctx, c.Client, coordinator, infoTypesPath+"/"+httpcall.Segment(id))
		t.ID = id
		return t, err
	})
	if err != nil {
		return err
	}
	return printList(c, types, "TYPE STATUS PRODUCERS", func(t *infoType) []string { return []string{t.ID, string(t.Status), fmt.Sprint(t.Producers)} })
}

func listProducers(c call) error {
	type producer struct {
		ID string `json:"info_producer_id"`
		ics.Registration
		ics.ProducerStatus
	}
	producers, err := readEach(c, producersPath, func(c call, id string) (p producer, err error) {
		path := producersPath + "/" + httpcall.Segment(id)
		p.ID = id
		p.Registration, err = reach.Get[ics.Registration](c.ctx, c.Client, coordinator, path)
		if err != nil {
			return p, err
		}
		p.ProducerStatus, err = reach.Get[ics.ProducerStatus](c.ctx, c.Client, coordinator, path+"/status")
		return p, err
	})
	if err != nil {
		return err
	}
	return printList(c, producers, "PRODUCER STATE TYPES", func(p *producer) []string { return []string{p.ID, string(p.State), strings.Join(p.Types, ", ")} })
}
