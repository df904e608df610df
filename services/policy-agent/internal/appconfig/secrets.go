package appconfig

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Mask stands in for a password that is not shown.
const Mask = "xxxxxxxx"

// eachSecret replaces every password in a decoded file, be it a member of that name or part of a
// URL. The owner that replace is given says who uses the password where, so that a mask can bring a
// password back only for the same user at the same host.
func eachSecret(v any, replace func(owner, password string) string) {
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			eachSecret(item, replace)
		}
	case map[string]any:
		for name, member := range v {
			text, isText := member.(string)
			switch u, err := url.Parse(strings.TrimSpace(text)); {
			case !isText:
				eachSecret(member, replace)
			case strings.EqualFold(name, "password") && text != "":
				v[name] = replace(fmt.Sprintf("%s at %s", textOf(v, "userName"), hostOf(textOf(v, "baseUrl"))), text)
			case err == nil && u.User != nil:
				if password, has := u.User.Password(); has {
					u.User = url.UserPassword(u.User.Username(), replace(fmt.Sprintf("%s at %s", u.User.Username(), u.Host), password))
					v[name] = u.String()
				}
			}
		}
	}
}

// textOf finds a member as Parse does, whatever its case. It returns "" if there are several.
func textOf(object map[string]any, name string) (text string) {
	found := 0
	for key, member := range object {
		if strings.EqualFold(key, name) {
			text, _ = member.(string)
			found++
		}
	}
	if found > 1 {
		return ""
	}
	return text
}

func hostOf(text string) string {
	if u, err := url.Parse(strings.TrimSpace(text)); err == nil {
		return u.Host
	}
	return ""
}

// unmask puts the passwords of the old document in the place of the masks in text.
func unmask(text []byte, old any) ([]byte, error) {
	known := map[string]string{}
	eachSecret(old, func(owner, password string) string {
		known[owner] = password
		return password
	})
	var doc any
	err := jsondoc.Decode(text, &doc)
	masked := false
	eachSecret(doc, func(owner, password string) string {
		if password != Mask {
			return password
		}
		masked = true
		if known[owner] == "" {
			err = fmt.Errorf("the password of %s is masked, and the current file has none for that user and host", owner)
		}
		return known[owner]
	})
	if err != nil || !masked {
		return text, err
	}
	return indent(doc)
}
