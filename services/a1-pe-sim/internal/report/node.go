package report

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Seconds is a time that is written as a number of seconds, from 0.01 to a day.
type Seconds time.Duration

func (s Seconds) String() string { return strconv.FormatFloat(time.Duration(s).Seconds(), 'f', -1, 64) }

func (s Seconds) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (s Seconds) MarshalJSON() ([]byte, error) { return s.MarshalText() }

func (s *Seconds) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil || math.IsNaN(value) || value < 0.01 || value > 86400 {
		return fmt.Errorf("%.40q is not a number of seconds from 0.01 to 86400", text)
	}
	*s = Seconds(math.Round(value * float64(time.Second)))
	return nil
}

func (s *Seconds) UnmarshalJSON(data []byte) error {
	return s.UnmarshalText([]byte(strings.Trim(string(data), `"`)))
}

// A Node is what vnf.config says: who the simulator is, and where its reports go.
type Node struct {
	ID, Name             string
	VESHost, VESPort     string
	VESUser, VESPassword string
	FTPHost, FTPPort     string
	Period               Seconds // between files
}

// parseNode reads lines of key=value, with comments as in Java's properties. It skips unknown keys.
func parseNode(text []byte) (Node, error) {
	n := Node{Name: "a1-pe-sim", VESPort: "8443", FTPHost: "localhost", FTPPort: "22", Period: Seconds(time.Minute)}
	fields := map[string]*string{
		"vnfId": &n.ID, "vnfName": &n.Name, "vesHost": &n.VESHost, "vesPort": &n.VESPort,
		"vesUser": &n.VESUser, "vesPassword": &n.VESPassword, "ftpHost": &n.FTPHost, "ftpPort": &n.FTPPort,
	}
	for i, line := range strings.Split(string(text), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' || line[0] == '!' {
			continue
		}
		cut := strings.IndexAny(line, "=:")
		if cut < 0 {
			return n, fmt.Errorf("line %d: want key=value", i+1) // the line may be a password
		}
		key, value := strings.TrimSpace(line[:cut]), strings.TrimSpace(line[cut+1:])
		var err error
		switch {
		case value == "":
			continue
		case key == "repPeriod":
			err = n.Period.UnmarshalText([]byte(value))
		case key == "vesPort" || key == "ftpPort":
			if port, bad := strconv.ParseUint(value, 10, 16); bad != nil || port == 0 {
				err = fmt.Errorf("%.40q is not a port", value)
			}
		case key == "vesHost" || key == "ftpHost":
			value = strings.Trim(value, "[]")
			if strings.ContainsAny(value, "/@ ") || strings.Count(value, ":") == 1 {
				err = errors.New("want a host's name or address alone")
			}
		}
		if err != nil {
			return n, fmt.Errorf("line %d: %s: %w", i+1, key, err)
		}
		if field := fields[key]; field != nil {
			*field = value
		}
	}
	return n, nil
}
