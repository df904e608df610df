package api

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/a1-sim/internal/peers"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

const destinationParameter = "notificationDestination"

// A simulator serves one dialect of A1, and the admin routes.
type simulator struct {
	*server
	ric        *ric.RIC
	peers      *peers.Client
	hosts      hosts
	deliveries atomic.Int64
}

// RegisterSimulator adds the RIC's dialect of A1 and its admin routes to the server.
func RegisterSimulator(opts Options, r *ric.RIC, p *peers.Client, collectHosts bool) {
	s := &simulator{server: newServer(opts), ric: r, peers: p, hosts: hosts{enabled: collectHosts}}
	s.admin.GET("/container_interfaces", s.interfaces)
	s.admin.GET("/counter/:name", s.counter)
	s.admin.POST("/deleteinstances", s.deleteInstances)
	s.admin.POST("/deleteall", s.deleteAll)
	s.admin.POST("/forceresponse", s.forceResponse)
	s.admin.POST("/forcedelay", s.forceDelay)
	s.admin.PUT("/status", s.setStatus)
	s.admin.POST("/sendstatus", s.sendStatus)
	s.admin.POST("/statustest", s.statusTest)
	s.admin.PUT("/statustest", s.statusTest)
	if r.Version() != ric.STD1 {
		s.admin.PUT("/policytype", s.loadType)
		s.admin.DELETE("/policytype", s.unloadType)
		s.admin.GET("/policytypes", s.listTypes)
	}
	switch r.Version() {
	case ric.OSC:
		osc{s}.register()
	case ric.STD1:
		std1{s}.register()
	case ric.STD2:
		std2{s}.register()
	}
}

// beforeA1 returns the step that every A1 request goes through, and no admin request.
func (s *simulator) beforeA1(problemOf func(status int) problem) handler {
	injectFaults := s.injectFaults(oneAnswer, problemOf)
	return func(c call) error {
		s.hosts.note(c)
		return injectFaults(c)
	}
}

// interfaces godoc
//
//	@summary	Name the dialect in use, and all that there are
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@success	200	{string}	string
//	@router		/container_interfaces [get]
func (s *simulator) interfaces(c call) error {
	return c.text(http.StatusOK, fmt.Sprintf("Current interface: %s All supported A1 interface yamls in this container: ['%s', '%s', '%s']",
		s.ric.Version(), ric.OSC, ric.STD1, ric.STD2))
}

// counter godoc
//
//	@summary	Read a counter
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@param		name	path		string	true	"the counter"	Enums(num_instances, num_types, datadelivery, interface, remote_hosts)
//	@success	200		{string}	string
//	@failure	404		{string}	string
//	@router		/counter/{name} [get]
func (s *simulator) counter(c call) error {
	types, policies := s.ric.Count()
	switch c.Param("name") {
	case "num_instances":
		return c.text(http.StatusOK, strconv.Itoa(policies))
	case "num_types":
		return c.text(http.StatusOK, strconv.Itoa(types))
	case "datadelivery":
		return c.text(http.StatusOK, strconv.FormatInt(s.deliveries.Load(), 10))
	case "interface":
		return c.text(http.StatusOK, string(s.ric.Version()))
	case "remote_hosts":
		return c.text(http.StatusOK, s.hosts.names(c.Request.Context()))
	}
	return httpapi.Errorf(http.StatusNotFound, "Counter name: %s not found.", c.Param("name"))
}

// deleteInstances godoc
//
//	@summary	Forget every policy, and the forced code and delay
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@success	200	{string}	string	"All policy instances deleted"
//	@router		/deleteinstances [post]
func (s *simulator) deleteInstances(c call) error {
	s.ric.DeletePolicies()
	s.forced.clear()
	return c.text(http.StatusOK, "All policy instances deleted")
}

// deleteAll godoc
//
//	@summary	Forget every policy and type, the forced code and delay, and the count of deliveries
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@success	200	{string}	string	"All policy instances and types deleted"
//	@router		/deleteall [post]
func (s *simulator) deleteAll(c call) error {
	if s.ric.Version() == ric.STD1 {
		return s.deleteInstances(c)
	}
	s.ric.DeleteAll()
	s.forced.clear()
	s.deliveries.Store(0)
	return c.text(http.StatusOK, "All policy instances and types deleted")
}

// forceResponse godoc
//
//	@summary	Answer the next A1 request with a status, and do not carry it out
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@param		code	query		int		false	"the status; without it, none is forced"	minimum(200)	maximum(999)
//	@success	200		{string}	string	"Force response code: 503 set for one single A1 response"
//	@failure	400		{string}	string
//	@router		/forceresponse [post]
func (s *simulator) forceResponse(c call) error {
	const format = "Force response code: %s set for one single A1 response"
	return c.force(s.forced.setCode, format, fmt.Sprintf(format, "None"))
}

// forceDelay godoc
//
//	@summary	Delay every A1 request
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	plain
//	@param		delay	query		number	false	"seconds; without it, there is no delay"	minimum(0)	maximum(86400)
//	@success	200		{string}	string	"Force delay: 2 sec set for all A1 responses"
//	@failure	400		{string}	string
//	@router		/forcedelay [post]
func (s *simulator) forceDelay(c call) error {
	const format = "Force delay: %s sec set for all A1 responses"
	return c.force(s.forced.setDelay, format, fmt.Sprintf(format, "None"))
}

// loadType godoc
//
//	@summary	Load a policy type, or replace one that has no policies
//	@tags		STD_2.0.0,OSC_2.1.0
//	@produce	plain
//	@param		id		query		string	true	"the type's id; a number in OSC 2.1.0"
//	@param		type	body		object	true	"policySchema in STD 2.0.0; name, description, policy_type_id and create_schema in OSC 2.1.0"
//	@success	200,201	{string}	string	"Policy type 1 is OK."
//	@failure	400		{string}	string
//	@router		/policytype [put]
func (s *simulator) loadType(c call) error {
	id, err := s.typeParameter(c)
	if err != nil {
		return err
	}
	created, err := s.ric.PutType(id, c.body)
	if err != nil {
		return s.rewordType(err)
	}
	status := http.StatusOK
	if created {
		status = http.StatusCreated
	}
	return c.text(status, "Policy type "+c.query.Get("id")+" is OK.")
}

// unloadType godoc
//
//	@summary	Remove a policy type that has no policies
//	@tags		STD_2.0.0,OSC_2.1.0
//	@produce	plain
//	@param		id	query	string	true	"the type's id"
//	@success	204	"also if there was no such type"
//	@failure	400	{string}	string
//	@router		/policytype [delete]
func (s *simulator) unloadType(c call) error {
	id, err := s.typeParameter(c)
	if err != nil {
		return err
	}
	if err = s.ric.DeleteType(id); errors.Is(err, ric.ErrUnknownType) {
		err = nil
	}
	return c.replyEmpty(s.rewordType(err), http.StatusNoContent)
}

// listTypes godoc
//
//	@summary	List the policy types, as strings in every dialect
//	@tags		STD_2.0.0,OSC_2.1.0
//	@success	200	{array}	string
//	@router		/policytypes [get]
func (s *simulator) listTypes(c call) error { return c.ids(s.ric.TypeIDs(), nil) }

func (s *simulator) typeParameter(c call) (string, error) {
	text, err := c.required("id")
	if err != nil || s.ric.Version() != ric.OSC {
		return text, err
	}
	id, err := a1.ParseTypeID(text)
	if err != nil {
		return "", problem{Title: "The policy type id is not an int"}.reply(http.StatusBadRequest, err)
	}
	return id.String(), nil
}

func (s *simulator) rewordType(err error) error {
	incomplete := "The policy type atribute policySchema is missing"
	if s.ric.Version() == ric.OSC {
		incomplete = "The policy type missing atributes"
	}
	return reword(err, "",
		wording{ric.ErrCorrupt, http.StatusBadRequest, "The policy type is corrupt or missing", ""},
		wording{ric.ErrIncomplete, http.StatusBadRequest, incomplete, ""},
		wording{ric.ErrTypeInUse, http.StatusBadRequest, "The policy type already exists and instances exists", ""})
}
