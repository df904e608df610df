package sqldb

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// MaxKey is the length in bytes of the longest text that may go into an indexed column. Three such
// columns still fit a PostgreSQL index row.
const MaxKey = 800

// CheckText returns an error for text that PostgreSQL cannot hold. Refusing it on SQLite too keeps
// the two alike.
func CheckText(text string) error {
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return errors.New("must be UTF-8 text without NUL characters")
	}
	return nil
}

// CheckKey is [CheckText] for text that goes into an index.
func CheckKey(text string) error {
	if len(text) > MaxKey {
		return fmt.Errorf("is %d bytes long; the limit is %d", len(text), MaxKey)
	}
	return CheckText(text)
}
