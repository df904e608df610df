package a1_test

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
)

// A request that is accepted can be written in both formats and read again.
func FuzzMessages(f *testing.F) {
	f.Add([]byte(`{"operation": "CREATE", "policy_type_id": "7", "policy_instance_id": 1, "payload": "{\"a\": 1}"}` + "\x00"))
	f.Add([]byte(`{"policy_type_id": 7, "policy_instance_id": "p", "handler_id": "x", "status": "OK", "job-id": 1}`))
	f.Add([]byte(`{"name": "n", "description": "d", "policy_type_id": 7, "create_schema": {}}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		_, _ = a1.ParsePolicyResponse(payload)
		_, _ = a1.ParsePolicyQuery(payload)
		_, _ = a1.ParseJobRequest(payload)
		_, _ = a1.ParsePolicyType(payload)
		r, err := a1.ParsePolicyRequest(payload)
		if err != nil {
			return
		}
		for _, format := range []a1.Format{a1.FormatSchema, a1.FormatStrings} {
			written, _ := r.Encode(format)
			if again, err := a1.ParsePolicyRequest(written); err != nil || again.TypeID != r.TypeID || again.InstanceID != r.InstanceID {
				t.Errorf("%+v became %+v, %v", r, again, err)
			}
		}
	})
}
