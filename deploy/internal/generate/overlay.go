package main

import (
	"slices"
	"strings"

	"github.com/ricstack/ricstack/deploy"
)

// tlsOverlay is the data of docker-compose.tls.yaml.tmpl.
type tlsOverlay struct {
	PeerURLs deploy.Variable
	Services []tlsService
}

// A tlsService is what TLS changes of one daemon, besides the variables that all get.
type tlsService struct {
	Name string
	Env  deploy.Env
	// OverridesPorts is set if it has published ports that TLS does not cover. Ports has the others.
	OverridesPorts bool
	Ports          []string
}

// Plain reports whether the service fits on one line.
func (s tlsService) Plain() bool { return len(s.Env) == 0 && !s.OverridesPorts }

func (p project) tlsOverlay() tlsOverlay {
	var overlay tlsOverlay
	var peers []string
	for _, profile := range p.profiles() {
		for _, d := range p.inProfile(profile) {
			overlay.Services = append(overlay.Services, p.tlsService(d))
			if d.Name == deploy.Gateway {
				continue // no daemon calls it
			}
			for _, port := range httpPorts(d.Ports(deploy.Compose)) {
				peers = append(peers, port.Address("https", hostPort(d, port)))
			}
		}
	}
	overlay.PeerURLs = deploy.Variable{Name: "PEER_URLS", Value: strings.Join(peers, ",")}
	return overlay
}

func (p project) tlsService(d deploy.Daemon) tlsService {
	plainEnv := p.env(d, "http")
	changed := slices.DeleteFunc(p.env(d, "https"), func(v deploy.Variable) bool { return slices.Contains(plainEnv, v) })
	published := d.PublishedPorts()
	secured := httpPorts(published)
	return tlsService{Name: d.Name, Env: changed, OverridesPorts: len(secured) < len(published), Ports: publish(secured)}
}

func httpPorts(ports []deploy.Port) []deploy.Port {
	return slices.DeleteFunc(slices.Clone(ports), func(p deploy.Port) bool { return p.Protocol != deploy.HTTP })
}
