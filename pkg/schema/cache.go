package schema

import "sync"

// A cache that is full forgets schemas at random, which are then compiled again.
const (
	maxCachedSchemas = 4096
	maxCachedBytes   = 16 << 20 // of their texts
)

// A Cache compiles each schema once. It knows a schema by its text, so it is never stale when a type is
// replaced, even by another replica. The zero value is ready, and is safe for concurrent use.
type Cache struct {
	// Extract, if set, finds the schema in the document that is given to Compile, such as a policy type.
	Extract func(document []byte) ([]byte, error)

	mu      sync.RWMutex
	entries map[string]cacheEntry
	bytes   int
}

type cacheEntry struct {
	schema *Schema
	err    error
}

// Compile is [Compile] with a memory, also of failures.
func (c *Cache) Compile(document []byte) (*Schema, error) {
	c.mu.RLock()
	entry, known := c.entries[string(document)]
	c.mu.RUnlock()
	if !known {
		entry.schema, entry.err = c.compile(document)
		c.store(string(document), entry)
	}
	return entry.schema, entry.err
}

func (c *Cache) compile(document []byte) (*Schema, error) {
	if c.Extract == nil {
		return Compile(document)
	}
	text, err := c.Extract(document)
	if err != nil {
		return nil, err
	}
	return Compile(text)
}

func (c *Cache) store(document string, entry cacheEntry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, raced := c.entries[document]; raced {
		return
	}
	if c.entries == nil {
		c.entries = map[string]cacheEntry{}
	}
	for old := range c.entries {
		if len(c.entries) < maxCachedSchemas && c.bytes+len(document) <= maxCachedBytes {
			break
		}
		delete(c.entries, old)
		c.bytes -= len(old)
	}
	c.entries[document] = entry
	c.bytes += len(document)
}
