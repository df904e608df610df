package auth

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// users is what AUTH_USERS_FILE holds.
type users struct {
	passwords *Passwords
	roles     map[string]Role
}

// parseUsers reads htpasswd's format, with a third field for the role. A file without users admits nobody.
func parseUsers(texts [][]byte) (users, error) {
	u := users{NewPasswords(), map[string]Role{}}
	for i, line := range strings.Split(string(texts[0]), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		if err := u.add(line); err != nil {
			return u, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	return u, nil
}

func (u users) add(line string) error {
	name, rest, _ := strings.Cut(line, ":")
	hash, word, _ := strings.Cut(rest, ":")
	name = strings.TrimSpace(name)
	role := map[string]Role{"read": Read, "write": Write}[cmp.Or(strings.TrimSpace(word), "read")]
	if name == "" || role == None || hash == "" {
		return errors.New("want name:bcrypt-hash:read or name:bcrypt-hash:write")
	}
	if u.roles[name] != None {
		return fmt.Errorf("the user %q is there twice", name)
	}
	u.roles[name] = role
	return u.passwords.Add(name, strings.TrimSpace(hash))
}
