package registry

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

// A frozenStore holds each Save until thaw is closed.
type frozenStore struct {
	thaw chan struct{}
}

func (frozenStore) Load(context.Context) (*State, error) { return NewState(), nil }

func (s frozenStore) Save(context.Context, *State, *State, []Notification) error {
	<-s.thaw
	return nil
}

type idlePusher struct{}

func (idlePusher) Push(*Table, []Process) {}
func (idlePusher) Check(*Table) error     { return nil }
func (idlePusher) Settle(context.Context) {}
func (idlePusher) Deliveries() []Delivery { return nil }

func TestChangesDoNotPileUpBehindFrozenStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := frozenStore{thaw: make(chan struct{})}
		r := New(Options{Store: store, Pusher: idlePusher{}})
		add := func(ctx context.Context, url string) error {
			_, err := r.AddWebhook(ctx, Webhook{URL: url, Event: Deployed})
			return err
		}
		first := make(chan error)
		go func() { first <- add(t.Context(), "http://first.invalid") }()
		synctest.Wait()

		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := add(impatient, "http://abandoned.invalid"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the abandoned change got %v", err)
		}
		if err := add(t.Context(), "http://patient.invalid"); !errors.Is(err, ErrBusy) {
			t.Errorf("the change without a deadline got %v", err)
		}

		close(store.thaw)
		if err := <-first; err != nil {
			t.Fatal(err)
		}
		synctest.Wait()
		if hooks := r.Webhooks(); len(hooks) != 1 || hooks[0].URL != "http://first.invalid" {
			t.Errorf("there are %d webhooks, want only the first", len(hooks))
		}
	})
}
