package deploy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"
)

// ManifestPath is where the manifest is in the repository.
const ManifestPath = "deploy/helm/daemons.yaml"

// Parse reads a manifest and checks it. Its error names each mistake with a line.
func Parse(text []byte) (Manifest, error) {
	m, err := decode(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ManifestPath, err)
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	return m, nil
}

var unknownField = regexp.MustCompile(`field (\S+) not found in type \S+`)

// decode reads the text twice, since only a Decoder refuses unknown keys and only a Node has the order of the entries.
func decode(text []byte) (Manifest, error) {
	var byName map[string]Daemon
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	err := decoder.Decode(&byName)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, errors.New(unknownField.ReplaceAllString(err.Error(), `unknown key "$1"; docs/manifest.md lists the keys`))
	}
	if len(byName) == 0 {
		return nil, errors.New("it lists no daemons")
	}
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		return nil, err
	}
	var m Manifest
	for pair := range slices.Chunk(document.Content[0].Content, 2) {
		key := pair[0]
		d := byName[key.Value]
		d.Name = key.Value
		d.line = key.Line
		m = append(m, d)
	}
	return m, nil
}
