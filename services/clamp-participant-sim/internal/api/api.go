// Package api serves the simulator's API.
//
//	@title			CLAMP participant simulator
//	@version		2.0.0
//	@description	Shows and sets what the simulated participant reports of itself and of its elements.
//	@license.name	Apache-2.0
//	@accept			json,application/yaml
//	@produce		json,application/yaml
package api

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

type handlers struct {
	p *participant.Participant
}

// Register adds the API to the server.
func Register(s *httpapi.Server, auth clamphttp.Auth, p *participant.Participant) {
	h, api := handlers{p}, clamphttp.New(s, "/onap/participantsim/v2", auth, nil)
	api.GET("/participants/:name/:version", h.participants)
	api.PUT("/participants", h.setParticipant)
	api.GET("/elements/:name/:version", h.elements)
	api.PUT("/elements", h.setElement)
}

type participantResponse struct {
	Response clamp.Participant `json:"response"`
} // @name ParticipantResponse

type elementResponse struct {
	Response clamp.Element `json:"response"`
} // @name ElementResponse

// @summary	Get the participant, in a list that is empty unless it has this name and version
// @param		name	path	string	true	"the participant's name"
// @param		version	path	string	true	"its version"
// @success	200		{array}	clamp.Participant
// @router		/onap/participantsim/v2/participants/{name}/{version} [get]
func (h handlers) participants(c *gin.Context) error {
	list := []clamp.Participant{}
	if self := h.p.Describe(); self.Name == c.Param("name") && self.Version == c.Param("version") {
		list = append(list, self)
	}
	return clamphttp.Write(c, http.StatusOK, list)
}

// @summary	Set the participant's state and health, and report them
// @param		body	body		clamp.Participant	true	"the participant"
// @success	200		{object}	participantResponse
// @failure	400,404	{object}	clamphttp.ErrorBody
// @router		/onap/participantsim/v2/participants [put]
func (h handlers) setParticipant(c *gin.Context) error {
	var given clamp.Participant
	if err := clamphttp.Decode(c, &given); err != nil {
		return err
	}
	self := h.p.Describe()
	id := cmp.Or(given.Definition, clamp.ID{Name: given.Name, Version: given.Version})
	state, health := cmp.Or(given.State, self.State), cmp.Or(given.Health, self.Health)
	switch {
	case !self.Definition.Matches(id):
		return httpapi.Errorf(http.StatusNotFound, "this is the participant %s, not %s", self.Definition, id)
	case !state.Valid():
		return httpapi.Errorf(http.StatusBadRequest, "/participantState: there is no state %q", state)
	case !health.Valid():
		return httpapi.Errorf(http.StatusBadRequest, "/healthStatus: there is no status %q", health)
	}
	h.p.SetStatus(state, health)
	return clamphttp.Write(c, http.StatusOK, participantResponse{h.p.Describe()})
}

// @summary	Get the participant's elements in an instance, by their id
// @param		name	path		string	true	"the instance's name"
// @param		version	path		string	true	"its version"
// @success	200		{object}	map[string]clamp.Element
// @router		/onap/participantsim/v2/elements/{name}/{version} [get]
func (h handlers) elements(c *gin.Context) error { return h.p.ServeElements(c) }

// @summary	Set an element's state and orderedState, and tell the runtime
// @param		body	body		clamp.Element	true	"the element"
// @success	200		{object}	elementResponse
// @failure	400,404	{object}	clamphttp.ErrorBody
// @router		/onap/participantsim/v2/elements [put]
func (h handlers) setElement(c *gin.Context) error {
	var given clamp.Element
	switch err := clamphttp.Decode(c, &given); {
	case err != nil:
		return err
	case !given.State.Valid():
		return httpapi.Errorf(http.StatusBadRequest, "/state: there is no state %q", given.State)
	case given.OrderedState != "" && !given.OrderedState.Orderable():
		return httpapi.Errorf(http.StatusBadRequest, "/orderedState: want UNINITIALISED, PASSIVE or RUNNING")
	}
	element, err := h.p.SetElement(c.Request.Context(), given.ID, given.State, given.OrderedState)
	if errors.Is(err, participant.ErrUnknownElement) {
		return httpapi.Errorf(http.StatusNotFound, "the participant has no element %q", given.ID)
	}
	if err != nil {
		return err
	}
	return clamphttp.Write(c, http.StatusOK, elementResponse{element})
}
