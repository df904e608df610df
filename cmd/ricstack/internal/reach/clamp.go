package reach

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/retry"
)

// The CLAMP runtime, and where its routes are.
const (
	Clamp     = "clamp-runtime"
	ClampBase = "/onap/controlloop/v2"
)

// ClampPath returns a route of the runtime with a filter, whose empty parts match any.
func ClampPath(route string, id clamp.ID) string {
	return ClampBase + route + "?" + url.Values{"name": {id.Name}, "version": {id.Version}}.Encode()
}

// Instances returns the control loop instances that match the filter.
func (c *Client) Instances(ctx context.Context, filter clamp.ID) ([]clamp.Loop, error) {
	body, err := Get[struct{ ControlLoopList []clamp.Loop }](ctx, c, Clamp, ClampPath("/instantiation", filter))
	return body.ControlLoopList, err
}

// Instantiate creates an instance with the elements of its definition.
func (c *Client) Instantiate(ctx context.Context, id, definition clamp.ID, description string) error {
	_, err := c.Send(ctx, Clamp, http.MethodPost, ClampBase+"/instantiation", map[string]any{"controlLoopList": []any{
		map[string]any{"name": id.Name, "version": id.Version, "definition": definition, "description": description},
	}})
	return err
}

// Order asks for an instance's next state, and does not wait for it.
func (c *Client) Order(ctx context.Context, id clamp.ID, state clamp.State) error {
	_, err := c.Send(ctx, Clamp, http.MethodPut, ClampBase+"/instantiation/command",
		map[string]any{"orderedState": state, "controlLoopIdentifierList": []clamp.ID{id}})
	return err
}

// Drive takes an instance to a state, through PASSIVE if that lies between, and tells reached of each
// state on the way. It fails when an element does, or when ctx ends; the runtime then keeps the order.
func (c *Client) Drive(ctx context.Context, id clamp.ID, goal clamp.State, reached func(clamp.State)) error {
	var ordered clamp.State // by this call, and not yet reached
	var loop clamp.Loop
	pause := retry.Backoff{Min: 10 * time.Millisecond, Max: 250 * time.Millisecond}
	for {
		loops, err := c.Instances(ctx, id)
		switch {
		case ctx.Err() != nil && loop.State != "":
			return fmt.Errorf("%s is still %s, and the runtime keeps trying to reach %s", id, loop.State, loop.OrderedState)
		case err != nil:
			return err
		case len(loops) != 1:
			return fmt.Errorf("there is no instance %s", id)
		}
		loop = loops[0]
		if loop.State == goal || loop.State == ordered {
			reached(loop.State)
			if loop.State == goal {
				return nil
			}
			ordered = ""
		}
		if next := nextOrder(loop, goal); next != "" && ordered == "" {
			if err := c.Order(ctx, id, next); err != nil {
				return err
			}
			ordered = next
			pause.Reset()
		} else if problem := Problem(loop); problem != "" {
			return fmt.Errorf("%s is %s: %s", id, loop.State, problem)
		} else if ordered != "" && loop.OrderedState != ordered {
			return errors.New("someone else has ordered " + id.String() + " to " + string(loop.OrderedState))
		}
		pause.Wait(ctx, nil) // if ctx has ended, the next round reports it
	}
}

// nextOrder returns the order that brings a loop nearer to the goal, or "" if it has to be waited for.
func nextOrder(loop clamp.Loop, goal clamp.State) clamp.State {
	switch {
	case loop.State == clamp.Passive, loop.State == clamp.UninitialisedToPassive && goal == clamp.Uninitialised:
		return goal
	case loop.State.Orderable():
		return clamp.Passive
	case loop.ErrorDetails == "":
		return ""
	// The runtime has given up on the last order, and takes a step back or the same one again.
	case goal == clamp.Uninitialised, goal == clamp.Passive && loop.OrderedState == clamp.Running:
		return goal
	}
	return loop.OrderedState
}

// Problem returns why an instance has not got to its ordered state, or "" if nothing has failed.
func Problem(loop clamp.Loop) string {
	var problems []string
	for _, e := range loop.Elements {
		if e.ErrorDetails != "" {
			problems = append(problems, e.Definition.Name+": "+e.ErrorDetails)
		}
	}
	slices.Sort(problems)
	if loop.ErrorDetails != "" {
		problems = append(problems, loop.ErrorDetails)
	}
	return strings.Join(problems, "; ")
}
