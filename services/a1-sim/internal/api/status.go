package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// setStatus godoc
//
//	@summary		Set a policy's status
//	@description	In OSC 2.1.0, a status other than ENFORCED and NOT_ENFORCED, or deleted, or created_at, gives the older form, with instance_status.
//	@tags			STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce		plain
//	@param			policyid	query		string	true	"the policy"
//	@param			status		query		string	true	"the new enforceStatus"
//	@param			reason		query		string	false	"the new enforceReason"
//	@param			deleted		query		string	false	"OSC 2.1.0: the new has_been_deleted"
//	@param			created_at	query		string	false	"OSC 2.1.0: the new created_at"
//	@success		200			{string}	string	"Status set to ENFORCED for policy: p1"
//	@failure		400,404		{string}	string
//	@router			/status [put]
func (s *simulator) setStatus(c call) error {
	id, err := c.required("policyid")
	if err != nil {
		return err
	}
	if _, _, err := s.ric.Notification(id); err != nil { // an unknown policy is reported before a missing status
		return rewordPolicyID(err, id)
	}
	change := ric.StatusChange{Reason: c.optional("reason")}
	if change.Status, err = c.required("status"); err != nil {
		return err
	}
	if s.ric.Version() == ric.OSC {
		change.Deleted, change.CreatedAt = c.optional("deleted"), c.optional("created_at")
	}
	switch err := s.ric.SetStatus(id, change); {
	case errors.Is(err, ric.ErrUnknownReason):
		return httpapi.Errorf(http.StatusBadRequest,
			"Invalid value for `enforce_reason` (%s), must be one of ['SCOPE_NOT_APPLICABLE', 'STATEMENT_NOT_APPLICABLE', 'OTHER_REASON']", *change.Reason)
	case err != nil:
		return rewordPolicyID(err, id)
	}
	and := func(label string, value *string) string {
		if value == nil {
			return ""
		}
		return " and " + label + *value
	}
	return c.text(http.StatusOK, "Status set to "+change.Status+and("", change.Reason)+
		and("has_been_deleted set to ", change.Deleted)+and("created_at set to ", change.CreatedAt)+" for policy: "+id)
}

func rewordPolicyID(err error, id string) error {
	return reword(err, "", wording{ric.ErrUnknownPolicy, http.StatusNotFound, "Policyid: " + id + " not found.", ""})
}

// sendStatus godoc
//
//	@summary		Post a policy's status to its notificationDestination
//	@description	OSC 2.1.0 answers with the callback's status, STD 1.1.3 with 200 and the callback's body, and STD 2.0.0 with 204.
//	@tags			STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce		plain,json
//	@param			policyid	query		string	true	"the policy"
//	@success		200			{string}	string
//	@success		204
//	@failure		400,404	{string}	string
//	@failure		500		{string}	string	"there is no destination; STD: the callback failed"
//	@failure		502		{string}	string	"OSC: the callback failed"
//	@failure		504		{string}	string	"OSC: the callback did not answer in time"
//	@router			/sendstatus [post]
func (s *simulator) sendStatus(c call) error {
	id, err := c.required("policyid")
	if err != nil {
		return err
	}
	status, destination, err := s.ric.Notification(id)
	if err != nil {
		return rewordPolicyID(err, id)
	}
	if destination == "" {
		return s.notSent(badDestination, "None", errors.New("the policy was put without a "+destinationParameter))
	}
	if err := httpcall.CheckURL(destination); err != nil {
		return s.notSent(badDestination, httpcall.Redact(destination), err)
	}
	answer, err := s.peers.Notify(c.Request.Context(), destination, status)
	switch {
	case httpcall.Status(err) != 0:
		return s.notSent(refused, httpcall.Redact(destination), err)
	case errors.Is(err, context.DeadlineExceeded):
		return s.notSent(timedOut, httpcall.Redact(destination), err)
	case err != nil:
		return s.notSent(unreachable, httpcall.Redact(destination), err)
	case s.ric.Version() == ric.OSC:
		return c.text(answer.Status, "OK")
	case s.ric.Version() == ric.STD2:
		return c.replyEmpty(nil, http.StatusNoContent)
	case jsondoc.Check(answer.Body) != nil:
		return c.text(http.StatusOK, string(answer.Body))
	}
	return c.document(answer.Body, nil)
}

// An exception is how OSC 2.1.0 reports a failed callback: by the original's name for it, and a status.
type exception struct {
	name   string
	status int
}

var (
	badDestination = exception{"RequestException", http.StatusInternalServerError}
	refused        = exception{"HTTP Error", http.StatusBadGateway}
	unreachable    = exception{"Connection Error", http.StatusBadGateway}
	timedOut       = exception{"Timeout", http.StatusGatewayTimeout}
)

// notSent reports a failed callback.
func (s *simulator) notSent(e exception, destination string, cause error) error {
	if s.ric.Version() == ric.OSC {
		return problem{Title: "Post status failed with " + e.name + ", could not send to " + destination}.reply(e.status, cause)
	}
	text := "Post status failed, could not send to: " + destination
	if status := httpcall.Status(cause); status != 0 {
		text = fmt.Sprint("Post status failed with code: ", status)
	}
	return problem{Title: text}.reply(http.StatusInternalServerError, cause)
}

// statusTest godoc
//
//	@summary	Take a status, as a callback to aim at
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0
//	@produce	json,plain
//	@param		status	body		object	true	"any JSON"
//	@success	200		{object}	object	"STD: the same JSON"
//	@success	201		{string}	string	"OSC: OK"
//	@failure	400		{string}	string
//	@router		/statustest [post]
//	@router		/statustest [put]
func (s *simulator) statusTest(c call) error {
	status, err := c.anyJSON("The status data is corrupt or missing.")
	if err == nil && s.ric.Version() == ric.OSC {
		return c.text(http.StatusCreated, "OK")
	}
	return c.document(status, err)
}

// anyJSON returns the body as UTF-8 if it is JSON, and otherwise a 400 with the title.
func (c call) anyJSON(title string) ([]byte, error) {
	body, err := textfile.ToUTF8(c.body)
	if err == nil {
		err = jsondoc.Check(body)
	}
	if err != nil {
		return nil, problem{Title: title, Status: http.StatusBadRequest}.reply(http.StatusBadRequest, err)
	}
	return body, nil
}
