package appconfig

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

var (
	// ErrNoFile means that there is no configuration file to read or to replace.
	ErrNoFile = errors.New("no configuration file")
	// ErrUnusable means that the file is there, and cannot be read or written.
	ErrUnusable = errors.New("the configuration file is unusable")
)

// A File gives clients access to the configuration file.
type File struct {
	Path string
	// Reload puts the file into force.
	Reload func(context.Context) error
	// Locks order the replacements, also of replicas that share the file.
	Locks leader.Locks
}

// Read returns the file with its passwords masked.
func (f *File) Read() ([]byte, error) {
	doc, err := f.load()
	if err != nil {
		return nil, err
	}
	eachSecret(doc, func(string, string) string { return Mask })
	return jsondoc.Encode(doc)
}

func (f *File) load() (doc any, err error) {
	if f.Path == "" {
		return nil, fault.New(ErrNoFile, "The agent was started without CONFIG_FILE")
	}
	text, err := textfile.Read(f.Path)
	if err == nil {
		err = jsondoc.Decode(text, &doc)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.New(ErrNoFile, "The configuration file does not exist")
	case err != nil:
		return nil, fault.New(ErrUnusable, "The configuration file cannot be read: %w", err)
	}
	return doc, nil
}

// Replace writes a new file and puts it into force. A masked password keeps its old value.
func (f *File) Replace(ctx context.Context, text []byte) error {
	_, unlock, err := leader.LockForRequest(ctx, f.Locks, "configuration")
	if err != nil {
		return err
	}
	defer unlock()
	old, err := f.load() // a file that is missing or broken has no passwords to keep
	if f.Path == "" {
		return err
	}
	if _, err = Parse(text); err == nil {
		text, err = unmask(text, old)
	}
	if err != nil {
		return fault.New(agent.ErrInvalid, "The configuration is refused: %w", err)
	}
	if err := textfile.Write(f.Path, text, 0o600); err != nil {
		return fault.New(ErrUnusable, "The configuration file cannot be replaced: %w", err)
	}
	return f.Reload(context.WithoutCancel(ctx))
}

func indent(doc any) ([]byte, error) {
	compact, err := jsondoc.Encode(doc)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = json.Indent(&text, append(compact, '\n'), "", "  ")
	return text.Bytes(), err
}
