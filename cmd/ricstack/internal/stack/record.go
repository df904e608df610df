package stack

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// guardVariables are those without which a daemon lets in, or calls, more than it did with them.
var guardVariables = []string{"TLS_CERT_FILE", "TLS_CLIENT_CA_FILE", "AUTH_USERS_FILE", "AUTH_OIDC_ISSUER", "ALLOWED_URLS"}

// A securityRecord says how a stack was last protected, so that a flag that is forgotten does not open it. It is
// in the stack's folder, and so in its backups.
type securityRecord struct {
	Secure bool `json:"secure"`
	// Variables has, by component, the guardVariables that --env gave it. Their values are not kept.
	Variables map[string][]string `json:"variables,omitempty"`
}

func recordFile(dir string) string    { return filepath.Join(dir, "security.json") }
func secretsFolder(dir string) string { return filepath.Join(dir, "secrets") }

func hasSecrets(dir string) bool {
	_, err := os.Stat(secretsFolder(dir))
	return !errors.Is(err, fs.ErrNotExist)
}

func readRecord(dir string) (securityRecord, error) {
	var record securityRecord
	text, err := textfile.Read(recordFile(dir))
	if errors.Is(err, fs.ErrNotExist) {
		// The first release kept no record, and generated secrets only for a secure stack.
		return securityRecord{Secure: hasSecrets(dir)}, nil
	}
	if err != nil {
		return record, err
	}
	err = json.Unmarshal(text, &record)
	return record, err
}

// write leaves a stack that has no protection and no secrets without a record. One that said "not secure" would
// outlast the restore of a secure stack of the first release into the same folder.
func (r securityRecord) write(dir string) error {
	if !r.Secure && len(r.Variables) == 0 && !hasSecrets(dir) {
		return os.RemoveAll(recordFile(dir))
	}
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return textfile.Write(recordFile(dir), append(text, '\n'), 0o640)
}

// decideSecurity returns the record for this start, and what the user should be told of it, if anything. It fails
// if the stack would be less protected than before without a flag that says so.
func decideSecurity(opts Options, components deploy.Manifest, overrides []override) (next securityRecord, notice string, _ error) {
	last, err := readRecord(opts.Dir)
	if err != nil && opts.Secure == nil {
		return next, "", fmt.Errorf("%s does not tell whether the stack is secure (%w); say so with --secure or --secure=false", recordFile(opts.Dir), err)
	}
	next = last
	switch {
	case opts.Secure == nil && last.Secure:
		notice = "the stack is secure, as it was before; --secure=false turns that off"
	case opts.Secure == nil:
	case *opts.Secure:
		next.Secure = true
	default:
		next = securityRecord{}
		if last.Secure {
			notice = "the stack is no longer secure: it serves plain HTTP and asks for no password"
		}
	}
	err = next.updateVariables(components, overrides)
	return next, notice, err
}

// updateVariables notes the guardVariables of the components that are about to run. It fails for one that a
// component had before, and that the overrides do not mention.
func (r *securityRecord) updateVariables(components deploy.Manifest, overrides []override) error {
	if r.Variables == nil {
		r.Variables = map[string][]string{}
	}
	for _, c := range components {
		var set []string
		for _, key := range guardVariables {
			value, given := overridden(overrides, c.Name, key)
			if !given && slices.Contains(r.Variables[c.Name], key) {
				return fmt.Errorf("%s last ran with %s, and would be less protected without it; give it again, or turn it off with --env %[1]s:%[2]s= (or --env %[2]s= for all)", c.Name, key)
			}
			if value != "" {
				set = append(set, key)
			}
		}
		delete(r.Variables, c.Name)
		if len(set) > 0 {
			r.Variables[c.Name] = set
		}
	}
	return nil
}

// overridden returns the value that the last fitting override gives a component's variable.
func overridden(overrides []override, component, key string) (value string, given bool) {
	for _, o := range slices.Backward(overrides) {
		if o.key == key && o.appliesTo(component) {
			return o.value, true
		}
	}
	return "", false
}
