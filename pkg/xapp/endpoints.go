package xapp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// localGateway is the gateway of the local stack.
const localGateway = "http://127.0.0.1:9090"

// Endpoint returns an address such as NATS_URL: the variable of that name, or else the member of
// dRAX's xapp_endpoints.json, or else "".
func (a *App) Endpoint(name string) string { return cmp.Or(a.process.Getenv(name), a.endpoints[name]) }

// Getenv returns a variable of the xApp's process, which in a test is not the test's own.
func (a *App) Getenv(name string) string { return a.process.Getenv(name) }

// CallGateway sends a request to a path of the API gateway, which is the endpoint API_URL. The
// request is sent as JSON and the answer is decoded into reply; either may be nil. httpcall.Status
// tells the status of a refusal.
func (a *App) CallGateway(ctx context.Context, method, path string, request, reply any) error {
	base := strings.TrimRight(cmp.Or(a.Endpoint("API_URL"), localGateway), "/")
	return a.exchange(ctx, method, base+"/"+strings.TrimLeft(path, "/"), request, reply)
}

func (a *App) readEndpoints() error {
	text, err := textfile.Read(a.env.EndpointsFile)
	if errors.Is(err, fs.ErrNotExist) && a.env.EndpointsFile == defaultEndpointsFile {
		return nil
	}
	if err != nil {
		return fmt.Errorf("XAPP_ENDPOINTS_FILE: %w", err)
	}
	var endpoints map[string]jsondoc.ID // a chart writes a port as a number
	if err := jsondoc.CheckObject(text); err != nil {
		return fmt.Errorf("%s: %w", a.env.EndpointsFile, err)
	}
	if err := jsondoc.Decode(text, &endpoints); err != nil {
		return fmt.Errorf("%s: %w", a.env.EndpointsFile, err)
	}
	a.endpoints = map[string]string{}
	for name, address := range endpoints {
		a.endpoints[name] = string(address)
	}
	return nil
}
