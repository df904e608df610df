package sdl

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Settings choose the store. The ports and the master's name may be comma-separated lists that match
// the hosts; a short list repeats its last entry.
type Settings struct {
	Host         string `env:"DBAAS_SERVICE_HOST" help:"Redis host; unset means an embedded file"`
	Port         string `env:"DBAAS_SERVICE_PORT" help:"Redis port; 6379 if unset"`
	Shards       string `env:"DBAAS_CLUSTER_ADDR_LIST" help:"Redis hosts, comma-separated, among which the namespaces are divided"`
	SentinelPort string `env:"DBAAS_SERVICE_SENTINEL_PORT" help:"if set, each Redis host is a Sentinel on this port"`
	MasterName   string `env:"DBAAS_MASTER_NAME" help:"the name of the Sentinels' master"`
	Password     string `env:"DBAAS_PASSWORD" secret:"true" help:"the password of the Redis servers; Sentinels are asked without one"`
	Dir          string `env:"SDL_DIR" help:"the folder of SDL's embedded file, which processes may share; DATA_DIR if unset"`
}

// Validate reports what [Open] would find wrong with the settings.
func (s Settings) Validate() error {
	_, err := s.shards()
	return err
}

// A shardAddr is a Redis server, or a Sentinel that knows the named master.
type shardAddr struct {
	addr, master string
}

func (s Settings) shards() ([]shardAddr, error) {
	hosts, hostsVar := list(s.Shards), "DBAAS_CLUSTER_ADDR_LIST"
	if hosts == nil {
		hosts, hostsVar = list(s.Host), "DBAAS_SERVICE_HOST"
	}
	ports, portsVar := list(cmp.Or(strings.TrimSpace(s.Port), "6379")), "DBAAS_SERVICE_PORT"
	masters := []string{""}
	sentinelPorts := list(s.SentinelPort)
	if sentinelPorts != nil {
		ports, portsVar = sentinelPorts, "DBAAS_SERVICE_SENTINEL_PORT"
		masters = strings.Split(s.MasterName, ",")
		if hosts == nil {
			return nil, errors.New("DBAAS_SERVICE_SENTINEL_PORT needs the Sentinel's host in DBAAS_SERVICE_HOST")
		}
	}
	shards := make([]shardAddr, len(hosts))
	for i, host := range hosts {
		port, master := ports[min(i, len(ports)-1)], strings.TrimSpace(masters[min(i, len(masters)-1)])
		if _, _, err := net.SplitHostPort(host); err == nil || host == "" || strings.ContainsAny(host, "/@") {
			// The value is left out, since a URL may hold a password.
			return nil, fmt.Errorf("%s: entry %d is not a bare host name or address; the port goes in %s", hostsVar, i+1, portsVar)
		}
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
			return nil, fmt.Errorf("%s: %q is not a port number", portsVar, port)
		}
		if sentinelPorts != nil && master == "" {
			return nil, fmt.Errorf("DBAAS_MASTER_NAME: the Sentinel on %s needs the name of its master", host)
		}
		shards[i] = shardAddr{net.JoinHostPort(strings.Trim(host, "[]"), port), master}
	}
	return shards, nil
}

func list(text string) []string {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	entries := strings.Split(text, ",")
	for i, entry := range entries {
		entries[i] = strings.TrimSpace(entry)
	}
	return entries
}
