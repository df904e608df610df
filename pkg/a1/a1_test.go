package a1_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/a1"
)

func TestPolicyRequestInBothFormats(t *testing.T) {
	create := a1.PolicyRequest{Operation: a1.Create, TypeID: 20008, InstanceID: "p<1>", Payload: []byte(`{"n":9007199254740993}`)}
	remove := a1.PolicyRequest{Operation: a1.Delete, TypeID: 20008, InstanceID: "p"}
	for _, tc := range []struct {
		request a1.PolicyRequest
		format  a1.Format
		wire    string
	}{
		{create, a1.FormatSchema, `{"operation":"CREATE","policy_type_id":20008,"policy_instance_id":"p<1>","payload":{"n":9007199254740993}}`},
		{create, a1.FormatStrings, `{"operation":"CREATE","payload":"{\"n\":9007199254740993}","policy_instance_id":"p<1>","policy_type_id":"20008"}`},
		{remove, a1.FormatSchema, `{"operation":"DELETE","policy_type_id":20008,"policy_instance_id":"p","payload":{}}`},
		{remove, a1.FormatStrings, `{"operation":"DELETE","payload":"","policy_instance_id":"p","policy_type_id":"20008"}`},
	} {
		if got, err := tc.request.Encode(tc.format); err != nil || string(got) != tc.wire {
			t.Errorf("got %s, %v\nwant %s", got, err, tc.wire)
		}
		if tc.request.Payload == nil {
			tc.request.Payload = []byte("{}")
		}
		if got, err := a1.ParsePolicyRequest([]byte(tc.wire + "\x00")); err != nil || !cmp.Equal(got, tc.request) {
			t.Errorf("%s: got %+v, %v", tc.wire, got, err)
		}
	}
}

func failure[T any](parse func([]byte) (T, error)) func(string) error {
	return func(text string) error {
		_, err := parse([]byte(text))
		return err
	}
}

func TestBadMessagesNameTheMember(t *testing.T) {
	request, response, policyType := failure(a1.ParsePolicyRequest), failure(a1.ParsePolicyResponse), failure(a1.ParsePolicyType)
	for _, tc := range []struct {
		parse      func(string) error
		text, want string
	}{
		{request, `{"operation":"MOVE","policy_type_id":1,"policy_instance_id":"p","payload":{}}`, "/operation"},
		{request, `{"operation":"CREATE","policy_type_id":1,"policy_instance_id":"p","payload":"[]"}`, "/payload"},
		{response, `{"policy_type_id":1,"policy_instance_id":"p","status":"OK"}`, "/handler_id"},
		{response, `{"policy_type_id":1,"policy_instance_id":"p","handler_id":"h","status":7}`, "/status"},
		{response, `{"policy_type_id":2147483648}`, "from 1 to 2147483647"},
		{response, `null`, "/policy_type_id"},
		{failure(a1.ParsePolicyQuery), `{}`, "/policy_type_id"},
		{failure(a1.ParseJobRequest), `{"job-id":[]}`, "/job-id"},
		{policyType, `{"name":"n","policy_type_id":1,"create_schema":{}}`, "/description: is missing"},
		{policyType, `{"name":"n","description":"","policy_type_id":"1","create_schema":{}}`, "/policy_type_id"},
		{policyType, `{"name":5,"description":"","policy_type_id":1,"create_schema":{}}`, "/name: want a string"},
		{policyType, `{"name":"n","description":"","policy_type_id":1,"create_schema":true}`, "/create_schema"},
	} {
		if err := tc.parse(tc.text); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: got %v, want %q", tc.text, err, tc.want)
		}
	}
}
