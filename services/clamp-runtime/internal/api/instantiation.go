package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

type loopList struct {
	Loops []clamp.Loop `json:"controlLoopList"`
} // @name ControlLoops

type affectedLoops struct {
	Affected []clamp.ID `json:"affectedControlLoops"`
} // @name InstantiationResponse

type affectedProperties struct {
	Affected []clamp.ID `json:"affectedInstanceProperties"`
} // @name InstancePropertiesResponse

type command struct {
	OrderedState clamp.State `json:"orderedState,omitempty"`
	Loops        []clamp.ID  `json:"controlLoopIdentifierList"`
} // @name InstantiationCommand

type primedLoop struct {
	clamp.ID
	Primed bool `json:"primed"`
} // @name ControlLoopPrimed

type primedLoops struct {
	Loops []primedLoop `json:"primedControlLoopsList"`
} // @name ControlLoopPrimedResponse

// @summary Create instances (POST), or create and update them (PUT)
// @description The list is stored whole or not at all. States in it are ignored. An instance without elements gets those of its definition.
// @tags instantiation
// @param body body loopList true "the instances"
// @success 200 {object} affectedLoops
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/instantiation [post]
// @router /onap/controlloop/v2/instantiation [put]
func (h handlers) instantiate(c *gin.Context) error {
	var body loopList
	if err := clamphttp.Decode(c, &body); err != nil {
		return err
	}
	affected, err := h.runtime.Instantiate(c.Request.Context(), convertAll(body.Loops, toSpec), c.Request.Method == http.MethodPut)
	return reply(c, affectedLoops{affected}, err)
}

// @summary Create an instance with properties of its own
// @description The answer lists the instance, and then the node templates that were copied for it.
// @tags instantiation
// @param body body object true "a commissioned template, with edited values"
// @param name query string false "the loop definition's name"
// @param version query string false "its version"
// @success 200 {object} affectedProperties
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/instanceProperties [post]
func (h handlers) instantiateFrom(c *gin.Context) error {
	doc, err := clamphttp.Read(c)
	if err != nil {
		return err
	}
	affected, err := h.runtime.InstantiateFrom(c.Request.Context(), doc, filter(c))
	return reply(c, affectedProperties{affected}, err)
}

// @summary List the instances
// @tags instantiation
// @param name query string false "the instance's name"
// @param version query string false "its version"
// @success 200 {object} loopList
// @router /onap/controlloop/v2/instantiation [get]
func (h handlers) instances(c *gin.Context) error {
	found, err := h.runtime.Instances(c.Request.Context(), filter(c))
	return reply(c, loopList{convertAll(found, toLoop)}, err)
}

// @summary Delete an UNINITIALISED instance, with the node templates that were copied for it
// @tags instantiation
// @param name query string true "the instance's name"
// @param version query string false "its version"
// @success 200 {object} affectedLoops
// @failure 400,404 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/instantiation [delete]
// @router /onap/controlloop/v2/instanceProperties [delete]
func (h handlers) deleteInstance(c *gin.Context) error {
	if err := require(c, "name"); err != nil {
		return err
	}
	id, err := h.runtime.Delete(c.Request.Context(), filter(c))
	return reply(c, affectedLoops{[]clamp.ID{id}}, err)
}

// @summary Order instances to a state
// @description A command that is refused for one instance changes none.
// @tags instantiation
// @param body body command true "the order"
// @success 202 {object} affectedLoops
// @failure 400,404,406 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/instantiation/command [put]
func (h handlers) command(c *gin.Context) error {
	var body command
	if err := clamphttp.Decode(c, &body); err != nil {
		return err
	}
	affected, err := h.runtime.Order(c.Request.Context(), loops.State(body.OrderedState), body.Loops)
	if err != nil {
		return err
	}
	return clamphttp.Write(c, http.StatusAccepted, affectedLoops{affected})
}

// @summary Get the ordered state of instances
// @description orderedState is left out unless the instances that match have the same.
// @tags instantiation
// @param name query string false "the instance's name"
// @param version query string false "its version"
// @success 200 {object} command
// @router /onap/controlloop/v2/instantiationState [get]
func (h handlers) orderedState(c *gin.Context) error {
	found, err := h.runtime.Instances(c.Request.Context(), filter(c))
	body := command{Loops: []clamp.ID{}}
	for i, l := range convertAll(found, toLoop) {
		body.Loops = append(body.Loops, l.ID())
		if i == 0 {
			body.OrderedState = l.OrderedState
		} else if l.OrderedState != body.OrderedState {
			body.OrderedState = ""
		}
	}
	return reply(c, body, err)
}

// @summary Tell which instances a participant has answered for
// @tags instantiation
// @param name query string false "the instance's name"
// @param version query string false "its version"
// @success 200 {object} primedLoops
// @router /onap/controlloop/v2/controlLoopPriming [get]
func (h handlers) priming(c *gin.Context) error {
	found, err := h.runtime.Instances(c.Request.Context(), filter(c))
	toPrimed := func(in *loops.Instance) primedLoop { return primedLoop{in.ID, in.Answered} }
	return reply(c, primedLoops{convertAll(found, toPrimed)}, err)
}
