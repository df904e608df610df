package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/a1-sim/internal/dispatch"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// A dispatcher answers a simulator with what a receiver on Kafka has answered.
type dispatcher struct {
	*server
	kafka *dispatch.Dispatcher
}

// RegisterDispatcher adds the dispatcher's routes.
func RegisterDispatcher(opts Options, d *dispatch.Dispatcher) {
	s := dispatcher{newServer(opts), d}
	s.admin.POST("/dispatcheradmin/forceresponse", s.forceResponse)
	s.admin.POST("/dispatcheradmin/forcedelay", s.forceDelay)
	r := s.routes("", writeProblem, s.injectFaults(untilReset, dispatcherProblem))
	r.GET("/policytypetotopicmapping/:type", s.topics)
	r.PUT("/policytypes/:type/kafkadispatcher/:id", s.putPolicy)
	r.DELETE("/policytypes/:type/kafkadispatcher/:id", s.deletePolicy)
	r.GET("/policytypes/:type/kafkadispatcher/:id/status", s.getStatus)
}

func dispatcherProblem(status int) problem {
	switch status {
	case http.StatusRequestTimeout:
		return problem{Title: "Request timeout", Status: status, Detail: "Request timeout"}
	case statusPeerFailed:
		return problem{Title: "Kafka message publish failed", Status: status, Detail: "Publishing the event could not be processed on the Kafka cluster"}
	}
	return genericProblem(status)
}

var unmapped = wording{dispatch.ErrUnmapped, http.StatusNotFound, "The policy type to topic mapping does not exist.", ""}

func (s dispatcher) dispatch(c call, action ric.Action, body []byte) error {
	ctx, cancel := context.WithCancel(c.work())
	defer cancel()
	go func() {
		select {
		case <-s.Stopping:
			cancel()
		case <-ctx.Done():
		}
	}()
	op := ric.Operation{Action: action, TypeID: c.Param("type"), ID: c.Param("id"), Body: body}
	switch err := s.kafka.Dispatch(ctx, op, c.GetHeader("requestid")); {
	case err != nil && ctx.Err() != nil:
		return errStopping
	case errors.Is(err, dispatch.ErrNoAnswer):
		s.Log.WithError(err).Warn("no receiver answered in time; the operation fails with 408")
		return dispatcherProblem(http.StatusRequestTimeout).reply(http.StatusRequestTimeout, err)
	case errors.Is(err, dispatch.ErrKafka), errors.Is(err, dispatch.ErrRefused):
		s.Log.WithError(err).Warn("Kafka failed or the receiver refused; the operation fails with 419")
		return dispatcherProblem(statusPeerFailed).reply(statusPeerFailed, err)
	default:
		return c.replyEmpty(reword(err, op.TypeID, unmapped), http.StatusOK)
	}
}

// topics godoc
//
//	@summary	Read a policy type's topics
//	@tags		dispatcher
//	@param		type	path		string	true	"the type's id"
//	@success	200		{object}	dispatch.Topics
//	@failure	404		{object}	problem
//	@router		/policytypetotopicmapping/{type} [get]
func (s dispatcher) topics(c call) error {
	topics, err := s.kafka.Topics(c.Param("type"))
	if err != nil {
		return reword(err, c.Param("type"), unmapped)
	}
	return httpapi.WriteJSON(c.Context, http.StatusOK, topics)
}

// putPolicy godoc
//
//	@summary	Publish the creation or update of a policy, and wait for the answer
//	@tags		dispatcher
//	@param		type		path	string	true	"the type's id"
//	@param		id			path	string	true	"the policy's id"
//	@param		requestid	header	string	false	"the record's key"
//	@param		updateoper	header	string	false	"any value marks an update"
//	@param		body		body	object	true	"the policy"
//	@success	200
//	@failure	400,404	{object}	problem
//	@failure	408		{object}	problem	"no answer came"
//	@failure	419		{object}	problem	"the receiver refused, or Kafka failed"
//	@router		/policytypes/{type}/kafkadispatcher/{id} [put]
func (s dispatcher) putPolicy(c call) error {
	policy, err := ric.Object(c.body)
	if err != nil {
		return reword(err, c.Param("id"), corruptA1Policy)
	}
	if len(c.Request.Header.Values("updateoper")) > 0 {
		return s.dispatch(c, ric.Update, policy)
	}
	return s.dispatch(c, ric.Create, policy)
}

// deletePolicy godoc
//
//	@summary	Publish the deletion of a policy, and wait for the answer
//	@tags		dispatcher
//	@param		type		path	string	true	"the type's id"
//	@param		id			path	string	true	"the policy's id"
//	@param		requestid	header	string	false	"the record's key"
//	@success	200
//	@failure	404	{object}	problem
//	@failure	408	{object}	problem	"no answer came"
//	@failure	419	{object}	problem	"the receiver refused, or Kafka failed"
//	@router		/policytypes/{type}/kafkadispatcher/{id} [delete]
func (s dispatcher) deletePolicy(c call) error { return s.dispatch(c, ric.Delete, nil) }

// getStatus godoc
//
//	@summary	Publish a query for a policy's status, and wait for the answer
//	@tags		dispatcher
//	@param		type		path	string	true	"the type's id"
//	@param		id			path	string	true	"the policy's id"
//	@param		requestid	header	string	false	"the record's key"
//	@success	200
//	@failure	404	{object}	problem
//	@failure	408	{object}	problem	"no answer came"
//	@failure	419	{object}	problem	"the receiver refused, or Kafka failed"
//	@router		/policytypes/{type}/kafkadispatcher/{id}/status [get]
func (s dispatcher) getStatus(c call) error { return s.dispatch(c, ric.GetStatus, nil) }

// forceResponse godoc
//
//	@summary	Answer every request with a status, until it is reset
//	@tags		dispatcher
//	@produce	plain
//	@param		code	query		int	false	"the status; without it, none is forced"	minimum(200)	maximum(999)
//	@success	200		{string}	string
//	@failure	400		{string}	string
//	@router		/dispatcheradmin/forceresponse [post]
func (s dispatcher) forceResponse(c call) error {
	return c.force(s.forced.setCode, "Force response code: %s set for all dispatcher response until it is resetted",
		"Force response code has been resetted for dispatcher responses")
}

// forceDelay godoc
//
//	@summary	Delay every request
//	@tags		dispatcher
//	@produce	plain
//	@param		delay	query		number	false	"seconds; without it, there is no delay"	minimum(0)	maximum(86400)
//	@success	200		{string}	string
//	@failure	400		{string}	string
//	@router		/dispatcheradmin/forcedelay [post]
func (s dispatcher) forceDelay(c call) error {
	return c.force(s.forced.setDelay, "Force delay: %s sec set for all dispatcher responses until it is resetted",
		"Force delay has been resetted for all dispatcher responses")
}
