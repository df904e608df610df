// Package descriptions keeps what Kafka has no place for: the text with which a topic was created.
package descriptions

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// A File maps topics to their descriptions. It is safe for concurrent use.
type File struct {
	path string
	mu   sync.Mutex
	text map[string]string
}

// Open reads the file, which need not exist.
func Open(path string) (*File, error) {
	f := &File{path: path}
	content, err := textfile.Read(path)
	if err == nil {
		err = jsondoc.Decode(content, &f.text)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Get returns a topic's description, or "".
func (f *File) Get(topic string) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.text[topic]
}

// Set returns once the description is on disk. An empty one removes the topic from the file.
func (f *File) Set(topic, description string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.text[topic] == description {
		return nil
	}
	next := map[string]string{}
	maps.Copy(next, f.text)
	next[topic] = description
	if description == "" {
		delete(next, topic)
	}
	content, err := jsondoc.Encode(next)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(f.path), 0o750)
	}
	if err == nil {
		err = textfile.Write(f.path, content, 0o640)
	}
	if err != nil {
		return fmt.Errorf("keep the description of %s: %w", topic, err)
	}
	f.text = next
	return nil
}
