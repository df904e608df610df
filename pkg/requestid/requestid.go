// Package requestid carries a request's identifier in its context, so that one request can be
// followed through the logs of every daemon it touches.
package requestid

import (
	"context"
	"crypto/rand"
	"strings"
)

// Header is the HTTP header that holds the identifier.
const Header = "X-Request-ID"

const maxLen = 128

type key struct{}

// With returns a context that carries id, or a new identifier if id is empty or unfit for a header.
func With(ctx context.Context, id string) context.Context {
	if id == "" || len(id) > maxLen || strings.ContainsFunc(id, func(r rune) bool { return r < ' ' || r > '~' }) {
		id = rand.Text()
	}
	return context.WithValue(ctx, key{}, id)
}

// From returns the context's identifier, or "".
func From(ctx context.Context) string {
	id, _ := ctx.Value(key{}).(string)
	return id
}
