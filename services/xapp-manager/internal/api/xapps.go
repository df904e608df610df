package api

import (
	"cmp"
	"encoding/json"
	"net"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// An xappView is descriptor.XApp with more to say of each instance.
type xappView struct {
	Name      string         `json:"name"`
	Status    string         `json:"status" enums:"deployed,failed"`
	Version   string         `json:"version"`
	Instances []instanceView `json:"instances"`
} // @name XApp

type instanceView struct {
	descriptor.Instance
	HTTPEndpoint string `json:"httpEndpoint"`
	// Failure says why the status is "failed".
	Failure string `json:"failure,omitempty"`
} // @name Instance

type configView struct {
	Metadata descriptor.ConfigMetadata `json:"metadata"`
	Config   json.RawMessage           `json:"config" swaggertype:"object"`
} // @name Config

func viewXApp(x registry.XApp) xappView {
	latest := x.Latest()
	view := xappView{Name: latest.XApp, Status: "deployed", Version: latest.Version}
	if !latest.Running() {
		view.Status = "failed"
	}
	for _, in := range x {
		view.Instances = append(view.Instances, viewInstance(in))
	}
	return view
}

func viewInstance(in *registry.Instance) instanceView {
	host, port, _ := net.SplitHostPort(in.RMR)
	d := in.Descriptor
	view := instanceView{HTTPEndpoint: in.HTTP, Failure: in.Failure, Instance: descriptor.Instance{
		Name: in.Name, Status: "running", IP: host,
		TxMessages: append([]string{}, d.Sends...), RxMessages: append([]string{}, d.Receives...), Policies: append([]int32{}, d.Policies...),
	}}
	view.Port, _ = strconv.Atoi(port)
	if !in.Running() {
		view.Status = "failed"
	}
	return view
}

// @summary		Register a process of an xApp
// @description	appInstanceName is the xApp's name, and appName tells its processes apart. Registering again replaces.
// @tags			xApps
// @param			body	body	descriptor.Registration	true	"the process, and its descriptor or where to fetch that"
// @success		201
// @failure		400,429,503	{object}	httpapi.ProblemDetails
// @router			/ric/v1/register [post]
func (h handlers) register(c *gin.Context) error {
	var r descriptor.Registration
	if err := httpapi.DecodeObject(c, &r); err != nil {
		return err
	}
	if err := r.Validate(); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	return done(c, http.StatusCreated, h.registry.Register(c.Request.Context(), registry.Registration{
		Key: registry.Key{XApp: r.AppInstanceName, Name: r.AppName}, Version: r.AppVersion, HTTP: r.HTTPEndpoint, RMR: r.RMREndpoint,
		Descriptor: []byte(r.Config), DescriptorPath: cmp.Or(r.ConfigPath, descriptor.ConfigPath),
	}))
}

// @summary	Withdraw a registration
// @tags		xApps
// @param		body	body	descriptor.Deregistration	true	"the names that it had"
// @success	204
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/deregister [post]
func (h handlers) deregister(c *gin.Context) error {
	var d descriptor.Deregistration
	if err := httpapi.DecodeObject(c, &d); err != nil {
		return err
	}
	if err := d.Validate(); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	return done(c, http.StatusNoContent, h.registry.Deregister(c.Request.Context(), registry.Key{XApp: d.AppInstanceName, Name: d.AppName}))
}

// @summary	List the xApps
// @tags		xApps
// @success	200	{array}	xappView
// @router		/ric/v1/xapps [get]
func (h handlers) listXApps(c *gin.Context) error {
	var views []xappView
	for _, x := range h.registry.XApps() {
		views = append(views, viewXApp(x))
	}
	return httpapi.WriteList(c, http.StatusOK, views)
}

// @summary	Read an xApp
// @tags		xApps
// @param		name	path		string	true	"the xApp"
// @success	200		{object}	xappView
// @failure	404		{object}	httpapi.ProblemDetails
// @router		/ric/v1/xapps/{name} [get]
func (h handlers) getXApp(c *gin.Context) error {
	x, err := h.registry.XApp(c.Param("name"))
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, viewXApp(x))
}

// @summary	Read one process of an xApp
// @tags		xApps
// @param		name		path		string	true	"the xApp"
// @param		instance	path		string	true	"the appName of its registration"
// @success	200			{object}	instanceView
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/ric/v1/xapps/{name}/instances/{instance} [get]
func (h handlers) getInstance(c *gin.Context) error {
	x, err := h.registry.XApp(c.Param("name"))
	if err != nil {
		return err
	}
	for _, in := range x {
		if in.Name == c.Param("instance") {
			return httpapi.WriteJSON(c, http.StatusOK, viewInstance(in))
		}
	}
	return httpapi.Errorf(http.StatusNotFound, "the xApp has no instance %.300q", c.Param("instance"))
}

// @summary	List the xApps' descriptors
// @tags		Configuration
// @success	200	{array}	configView
// @router		/ric/v1/config [get]
func (h handlers) listDescriptors(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, h.configs())
}

// @summary	List one member of each descriptor that has it
// @tags		Configuration
// @param		element	path	string	true	"a top-level member, such as controls"
// @success	200		{array}	configView
// @router		/ric/v1/config/{element} [get]
func (h handlers) listElements(c *gin.Context) error {
	var views []configView
	for _, view := range h.configs() {
		var members map[string]json.RawMessage
		if err := json.Unmarshal(view.Config, &members); err != nil {
			return err
		}
		if element, ok := members[c.Param("element")]; ok {
			// It stays in its object, since a config must be one and an element need not.
			view.Config, _ = json.Marshal(map[string]json.RawMessage{c.Param("element"): element})
			views = append(views, view)
		}
	}
	return httpapi.WriteList(c, http.StatusOK, views)
}

func (h handlers) configs() []configView {
	var views []configView
	for _, x := range h.registry.XApps() {
		in := x.Latest()
		views = append(views, configView{
			Metadata: descriptor.ConfigMetadata{XAppName: in.XApp, Namespace: cmp.Or(in.Descriptor.Namespace, "ricxapp")},
			Config:   in.Descriptor.JSON,
		})
	}
	return views
}
