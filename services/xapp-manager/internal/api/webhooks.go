package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

type webhookView struct {
	ID   string      `json:"id,omitempty"`
	Data webhookData `json:"data"`
} // @name Subscription

type webhookData struct {
	URL        string `json:"targetUrl" validate:"required"`
	Event      string `json:"eventType" validate:"required" enums:"deployed,undeployed,created,modified,deleted,restarted,all"`
	MaxRetries int    `json:"maxRetries" minimum:"0" maximum:"100"`
	RetryTimer int    `json:"retryTimer" minimum:"0" maximum:"3600"`
} // @name SubscriptionData

type webhookReceipt struct {
	ID      string `json:"id"`
	Version int64  `json:"version"`
	Event   string `json:"eventType"`
} // @name SubscriptionResponse

// NotificationBody has the xApps as JSON inside a string. The API file has an array there, but the original
// sends a string, and that is all that O-RAN SC's routing manager can read.
func NotificationBody(n registry.Notification) []byte {
	view := viewXApp(registry.XApp{n.Instance})
	if n.Event == registry.Undeployed {
		view.Status = "deleted"
		view.Instances[0].Status = "completed"
	}
	xapps, _ := jsondoc.Encode([]xappView{view}) // both hold only strings and numbers
	body, _ := jsondoc.Encode(struct {
		webhookReceipt
		XApps string `json:"xApps"`
	}{webhookReceipt{n.WebhookID, n.Version, string(n.Event)}, string(xapps)})
	return body
}

func viewWebhook(w *registry.Webhook) webhookView {
	return webhookView{w.ID, webhookData{httpcall.Redact(w.URL), string(w.Event), w.MaxRetries, w.RetrySeconds}}
}

func readWebhook(c *gin.Context) (registry.Webhook, error) {
	var view webhookView
	if err := httpapi.DecodeObject(c, &view); err != nil {
		return registry.Webhook{}, err
	}
	d := view.Data
	if err := httpapi.Calls(c).Check(d.URL); err != nil {
		return registry.Webhook{}, httpapi.Errorf(http.StatusBadRequest, "/data/targetUrl: %v", err)
	}
	return registry.Webhook{ID: c.Param("id"), URL: d.URL, Event: registry.Event(d.Event), MaxRetries: d.MaxRetries, RetrySeconds: d.RetryTimer}, nil
}

// @summary	Ask to be told of changes to xApps
// @tags		Webhooks
// @param		body		body		webhookView	true	"where, and of what"
// @success	201			{object}	webhookReceipt
// @failure	400,429,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/subscriptions [post]
func (h handlers) addWebhook(c *gin.Context) error {
	w, err := readWebhook(c)
	if err == nil {
		w.ID, err = h.registry.AddWebhook(c.Request.Context(), w)
	}
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusCreated, webhookReceipt{ID: w.ID, Event: string(w.Event)})
}

// @summary	Change a webhook
// @tags		Webhooks
// @param		id		path		string		true	"its id"
// @param		body	body		webhookView	true	"where, and of what"
// @success	200		{object}	webhookReceipt
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/subscriptions/{id} [put]
func (h handlers) replaceWebhook(c *gin.Context) error {
	w, err := readWebhook(c)
	if err == nil {
		err = h.registry.ReplaceWebhook(c.Request.Context(), w)
	}
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, webhookReceipt{ID: w.ID, Event: string(w.Event)})
}

// @summary	List the webhooks
// @tags		Webhooks
// @success	200	{array}	webhookView
// @router		/ric/v1/subscriptions [get]
func (h handlers) listWebhooks(c *gin.Context) error {
	var views []webhookView
	for _, w := range h.registry.Webhooks() {
		views = append(views, viewWebhook(w))
	}
	return httpapi.WriteList(c, http.StatusOK, views)
}

// @summary	Read a webhook
// @tags		Webhooks
// @param		id	path		string	true	"its id"
// @success	200	{object}	webhookView
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/ric/v1/subscriptions/{id} [get]
func (h handlers) getWebhook(c *gin.Context) error {
	w, err := h.registry.Webhook(c.Param("id"))
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, viewWebhook(w))
}

// @summary	Delete a webhook
// @tags		Webhooks
// @param		id	path	string	true	"its id"
// @success	204
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/subscriptions/{id} [delete]
func (h handlers) removeWebhook(c *gin.Context) error {
	return done(c, http.StatusNoContent, h.registry.RemoveWebhook(c.Request.Context(), c.Param("id")))
}
