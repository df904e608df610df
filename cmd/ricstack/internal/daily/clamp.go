package daily

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/stall"
)

func clampGroup() *cobra.Command {
	g := group("clamp", "Commission CLAMP control loops, and run their instances",
		newCommand("commission FILE", "Commission a TOSCA template; - reads the standard input", commission).completing(nil),
		newCommand("definitions", "List the control loop definitions", listDefinitions),
		newCommand("decommission DEFINITION...", "Remove definitions that have no instances", remove("/commission", "definition", definitionIDs)).completing(names(definitionIDs)),
		createInstance(), orderInstance(),
		newCommand("list", "List the instances", listInstances),
		newCommand("get INSTANCE", "Show an instance and its elements", getInstance).completing(names(instanceIDs)),
		newCommand("delete INSTANCE...", "Delete instances that are UNINITIALISED", remove("/instantiation", "instance", instanceIDs)).completing(names(instanceIDs)),
		newCommand("participants", "List the participants", listParticipants),
	)
	g.Long = g.Short + ".\nA definition or an instance is NAME:VERSION, or NAME if it has only one version."
	return g
}

// A finder lists the definitions or the instances.
type finder func(context.Context, *reach.Client) ([]clamp.ID, error)

func definitionIDs(ctx context.Context, c *reach.Client) ([]clamp.ID, error) {
	return reach.Get[[]clamp.ID](ctx, c, reach.Clamp, reach.ClampBase+"/commission")
}

func instanceIDs(ctx context.Context, c *reach.Client) (ids []clamp.ID, _ error) {
	loops, err := c.Instances(ctx, clamp.ID{})
	for _, loop := range loops {
		ids = append(ids, loop.ID())
	}
	return ids, err
}

// names offers a version only where it is needed, since bash ends a word at the colon.
func names(find finder) lister {
	return func(ctx context.Context, c *reach.Client) ([]string, error) {
		ids, err := find(ctx, c)
		versions := map[string]int{}
		for _, id := range ids {
			versions[id.Name]++
		}
		return field(ids, func(id clamp.ID) string {
			if versions[id.Name] == 1 && !strings.Contains(id.Name, ":") {
				return id.Name
			}
			return id.String()
		}), err
	}
}

// resolve returns the one thing that the user's word names.
func (c call) resolve(what string, find finder, word string) (clamp.ID, error) {
	ids, err := find(c.ctx, c.Client)
	ids = slices.DeleteFunc(ids, func(id clamp.ID) bool { return id.Name != word && id.String() != word })
	switch {
	case err != nil:
		return clamp.ID{}, err
	case len(ids) == 0:
		return clamp.ID{}, fmt.Errorf("there is no %s %q", what, word)
	case len(ids) > 1:
		return clamp.ID{}, fmt.Errorf("the %s %q has several versions; name one of %s", what, word, strings.Join(field(ids, clamp.ID.String), ", "))
	}
	return ids[0], nil
}

func commission(c call) error {
	text, name, err := c.read(c.args[0])
	if err != nil {
		return err
	}
	answer, err := c.Do(c.ctx, reach.Clamp, http.MethodPost, reach.ClampBase+"/commission", text)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	var body struct{ AffectedControlLoopDefinitions []clamp.ID }
	if err := jsondoc.Decode(answer.Body, &body); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return printList(c, body.AffectedControlLoopDefinitions, "COMMISSIONED VERSION", func(id clamp.ID) []string { return []string{id.Name, id.Version} })
}

func listDefinitions(c call) error {
	nodes, err := reach.Get[[]json.RawMessage](c.ctx, c.Client, reach.Clamp, reach.ClampBase+"/commission")
	if err != nil {
		return err
	}
	return printList(c, nodes, "DEFINITION VERSION ELEMENTS DESCRIPTION", func(node json.RawMessage) []string {
		var d struct {
			Name, Version jsondoc.ID
			Description   string
			Properties    struct{ Elements []json.RawMessage }
		}
		_ = json.Unmarshal(node, &d) // a member of another kind leaves its cell empty
		return []string{string(d.Name), string(d.Version), fmt.Sprint(len(d.Properties.Elements)), d.Description}
	})
}

func remove(route, what string, find finder) func(call) error {
	return func(c call) error {
		return c.deleteEach(func(word string) error {
			id, err := c.resolve(what, find, word)
			if err != nil {
				return err
			}
			_, err = c.Do(c.ctx, reach.Clamp, http.MethodDelete, reach.ClampPath(route, id), nil)
			return err
		})
	}
}

func createInstance() command {
	var description string
	cmd := newCommand("create INSTANCE DEFINITION", "Create an instance of a definition; its version is 1.0.0 unless it is given", func(c call) error {
		definition, err := c.resolve("definition", definitionIDs, c.args[1])
		if err != nil {
			return err
		}
		id := clamp.ParseID(c.args[0])
		id.Version = cmp.Or(id.Version, "1.0.0")
		if err := c.Instantiate(c.ctx, id, definition, description); err != nil {
			return err
		}
		return c.report(id.String(), "created")
	})
	cmd.stringFlag(&description, "description", "what the instance is for", nil)
	return cmd.completing(oneOf(), names(definitionIDs))
}

func oneOf(values ...string) lister {
	return func(context.Context, *reach.Client) ([]string, error) { return slices.Clone(values), nil }
}

func orderInstance() command {
	var wait time.Duration
	cmd := newCommand("order INSTANCE STATE", "Take an instance to uninitialised, passive or running; fails if an element does", func(c call) error {
		goal := clamp.State(strings.Replace(strings.ToUpper(c.args[1]), "IZED", "ISED", 1))
		if !goal.Orderable() {
			return fmt.Errorf("the state %q is not uninitialised, passive or running", c.args[1])
		}
		id, err := c.resolve("instance", instanceIDs, c.args[0])
		switch {
		case err != nil:
			return err
		case wait <= 0:
			if err := c.Order(c.ctx, id, goal); err != nil {
				return err
			}
			return c.report(id.String(), "ordered")
		}
		ctx, cancel := stall.WithTimeout(c.ctx, wait)
		defer cancel()
		var printErr error
		err = c.Drive(ctx, id, goal, func(state clamp.State) {
			if state == goal || !c.asJSON {
				printErr = c.report(id.String(), string(state))
			}
		})
		return errors.Join(err, printErr)
	})
	cmd.Long = cmd.Short + ".\nIt goes through passive if that lies between."
	cmd.Flags().DurationVar(&wait, "wait", 2*time.Minute, "how long to wait for the state; 0 only gives the one order")
	return cmd.completing(names(instanceIDs), oneOf("uninitialised", "passive", "running"))
}

func listInstances(c call) error {
	loops, err := c.Instances(c.ctx, clamp.ID{})
	if err != nil {
		return err
	}
	return printList(c, loops, "INSTANCE VERSION DEFINITION STATE PROBLEM", func(l clamp.Loop) []string {
		return []string{l.Name, l.Version, l.Definition.String(), string(l.State), reach.Problem(l)}
	})
}

func getInstance(c call) error {
	id, err := c.resolve("instance", instanceIDs, c.args[0])
	if err != nil {
		return err
	}
	loops, err := c.Instances(c.ctx, id)
	if err != nil {
		return err
	}
	if len(loops) == 0 {
		return fmt.Errorf("the instance %s has just been deleted", id)
	}
	l := loops[0]
	if c.asJSON {
		return show.JSON(c.out, l)
	}
	if err := c.printOne(l, nil, []string{"Instance", id.String()}, []string{"Definition", l.Definition.String()}, []string{"Description", l.Description},
		[]string{"State", string(l.State)}, []string{"Ordered", string(l.OrderedState)}, []string{"Problem", l.ErrorDetails}); err != nil {
		return err
	}
	fmt.Fprintln(c.out)
	elements := slices.SortedFunc(maps.Values(l.Elements), func(a, b clamp.Element) int { return a.Definition.Compare(b.Definition) })
	return printList(c, elements, "ELEMENT PARTICIPANT STATE PROBLEM", func(e clamp.Element) []string {
		return []string{e.Definition.String(), cmp.Or(e.ParticipantID.Name, "-"), string(e.State), e.ErrorDetails}
	})
}

func listParticipants(c call) error {
	participants, err := reach.Get[[]clamp.Participant](c.ctx, c.Client, reach.Clamp, reach.ClampBase+"/participants")
	if err != nil {
		return err
	}
	return printList(c, participants, "PARTICIPANT TYPE STATE HEALTH", func(p clamp.Participant) []string {
		return []string{p.Definition.String(), p.Type.String(), string(p.State), string(p.Health)}
	})
}
