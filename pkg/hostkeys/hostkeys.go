// Package hostkeys checks SSH servers against a known_hosts file. Start with [New].
package hostkeys

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// A File checks nodes against a known_hosts file, which is read again when it changes. Unless the
// operator provides the file, new nodes are added to it, as by OpenSSH's "accept-new".
type File struct {
	path  string
	learn bool

	mu     sync.Mutex
	loaded fs.FileInfo
	known  ssh.HostKeyCallback
	// added has the keys that were appended since, so that 10,000 new nodes do not cost 10,000 readings.
	added map[string]ssh.PublicKey
}

// New uses the given file, or if that is empty one in dataDir that learns.
func New(given, dataDir string) (*File, error) {
	if given == "" {
		return &File{path: filepath.Join(dataDir, "known_hosts"), learn: true}, nil
	}
	h := &File{path: given}
	if err := h.load(); err != nil {
		return nil, fmt.Errorf("SFTP_KNOWN_HOSTS: %w", err)
	}
	return h, nil
}

func (h *File) load() error {
	info, err := os.Stat(h.path)
	if h.learn && errors.Is(err, fs.ErrNotExist) {
		info, err = h.append("")
	}
	if err != nil || h.loaded != nil && info.Size() == h.loaded.Size() && info.ModTime().Equal(h.loaded.ModTime()) {
		return err
	}
	known, err := parse(h.path)
	if err == nil {
		h.loaded, h.known, h.added = info, known, map[string]ssh.PublicKey{}
	}
	return err
}

// parse goes through a copy if the file is not plain UTF-8, since the library reads only files, and
// would take a byte-order mark for part of the first host's name.
func parse(path string) (ssh.HostKeyCallback, error) {
	text, err := textfile.ReadLossy(path)
	if err != nil {
		return nil, err
	}
	if raw, err := os.ReadFile(path); err == nil && bytes.Equal(raw, text) {
		return knownhosts.New(path)
	}
	plain, err := os.CreateTemp("", "known_hosts")
	if err != nil {
		return nil, err
	}
	defer os.Remove(plain.Name())
	_, err = plain.Write(text)
	if err = errors.Join(err, plain.Close()); err != nil {
		return nil, err
	}
	known, err := knownhosts.New(plain.Name())
	if err != nil {
		return nil, errors.New(strings.Replace(err.Error(), plain.Name(), path, 1))
	}
	return known, nil
}

func (h *File) append(text string) (fs.FileInfo, error) {
	if err := os.MkdirAll(filepath.Dir(h.path), 0o750); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	written, err := file.WriteString(text)
	info, statErr := file.Stat()
	if err != nil && statErr == nil { // half a line, as a full disk leaves it, would spoil the whole file
		err = errors.Join(err, file.Truncate(info.Size()-int64(written)))
	}
	return info, errors.Join(err, statErr, file.Close())
}

// lookup returns nil, or a *knownhosts.KeyError with the keys that the node should have.
func (h *File) lookup(addr string, remote net.Addr, key ssh.PublicKey) error {
	if err := h.load(); err != nil {
		return err
	}
	added := h.added[addr]
	if added == nil {
		return h.known(addr, remote, key)
	}
	if ssh.FingerprintSHA256(added) != ssh.FingerprintSHA256(key) {
		return &knownhosts.KeyError{Want: []knownhosts.KnownKey{{Key: added}}}
	}
	return nil
}

// Check is an [ssh.HostKeyCallback].
func (h *File) Check(addr string, remote net.Addr, key ssh.PublicKey) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	err := h.lookup(addr, remote, key)
	refusal, ok := errors.AsType[*knownhosts.KeyError](err)
	switch {
	case !ok:
		return err
	case len(refusal.Want) > 0:
		return fmt.Errorf("the host key %s is not the one in %s; if the node was replaced, remove its line", ssh.FingerprintSHA256(key), h.path)
	case !h.learn:
		return fmt.Errorf("the host, whose key is %s, is not in %s", ssh.FingerprintSHA256(key), h.path)
	}
	if h.loaded, err = h.append(knownhosts.Line([]string{addr}, key) + "\n"); err == nil {
		h.added[addr] = key
	}
	return err
}

// Algorithms returns the kinds of key that are known for a node, or nil. A node with several would
// otherwise show one that the file lacks, and be refused.
func (h *File) Algorithms(addr string) (names []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	// The library lists a host's keys only in the error for a wrong one.
	wrongKey, _ := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
	refusal, ok := errors.AsType[*knownhosts.KeyError](h.lookup(addr, &net.TCPAddr{}, wrongKey))
	if !ok {
		return nil
	}
	for _, known := range refusal.Want {
		if known.Key.Type() == ssh.KeyAlgoRSA {
			names = append(names, ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSASHA256)
		}
		names = append(names, known.Key.Type())
	}
	return names
}
