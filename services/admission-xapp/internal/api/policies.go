package api

import (
	"context"
	"encoding/json"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
)

// HandlePolicies gives the A1 policies of a type to the controller.
func HandlePolicies(app *xapp.App, policyType a1.TypeID, parser *admission.Parser, controller *admission.Controller) {
	xapp.HandlePolicies(app, policyType, func(_ context.Context, p xapp.Policy[json.RawMessage]) error {
		log := app.Log.WithField("policy", p.ID)
		if p.Deleted() {
			controller.Delete(p.ID)
			log.Info("policy deleted")
			return nil
		}
		policy, err := parser.Parse(p.JSON)
		if err == nil {
			err = controller.Put(p.ID, policy)
		}
		if err == nil {
			log.WithField("class", policy.Class).Info("policy in force")
		}
		return err
	})
}
