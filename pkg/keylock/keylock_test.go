package keylock

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestExclusion(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Map[string]
		type take func(context.Context, string) (func(), error)
		free := func(take take, key string) bool {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			unlock, err := take(ctx, key)
			if err == nil {
				unlock()
			}
			return err == nil
		}

		unlock, _ := m.RLock(t.Context(), "a")
		if !free(m.RLock, "a") || free(m.Lock, "a") {
			t.Error("a reader must admit readers and no writer")
		}
		unlock()
		unlock, _ = m.Lock(t.Context(), "a")
		if free(m.RLock, "a") || free(m.Lock, "a") || !free(m.Lock, "b") {
			t.Error("a writer must exclude everyone from its key, and only from its key")
		}
		unlock()
		if len(m.locks) != 0 {
			t.Errorf("%d unused locks are kept", len(m.locks))
		}
	})
}
