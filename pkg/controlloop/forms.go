package controlloop

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const defaultPolicyTimeout = 300

// A draft is a loop with the places that it was read from.
type draft struct {
	Loop
	header                         object
	nameKey, triggerKey, abatedKey string
	sources                        []object // one for each policy
}

func (r *reader) newDraft(header object, nameKey, triggerKey, abatedKey string) *draft {
	d := &draft{header: header, nameKey: nameKey, triggerKey: triggerKey, abatedKey: abatedKey}
	d.Name, d.Trigger = header.required(nameKey, "the loop"), header.required(triggerKey, "the loop")
	d.Timeout = header.count("timeout", 0)
	d.Abatement = header.flag("abatement")
	d.Abated = header.text(abatedKey)
	if strings.EqualFold(d.Trigger, FinalOpenLoop) {
		d.Trigger = FinalOpenLoop
	}
	return d
}

// plainLoop reads versions 1 to 3, which differ only in what they leave out.
func (r *reader) plainLoop(doc object) {
	doc.only("controlLoop", "policies")
	header := doc.child("controlLoop")
	header.only("controlLoopName", "version", "services", "resources", "pnf", "trigger_policy", "timeout", "abatement", "abated_policy")
	d := r.newDraft(header, "controlLoopName", "trigger_policy", "abated_policy")
	d.PolicyName, d.Version = d.Name, header.text("version")
	for _, s := range header.children("services") {
		d.Services = append(d.Services, Service{s.text("serviceName"), s.text("serviceUUID"), s.text("serviceInvariantUUID"), s.text("serviceVersion")})
	}
	for _, s := range header.children("resources") {
		d.Resources = append(d.Resources, Resource{
			s.text("resourceName"), s.text("resourceType"), s.text("resourceUUID"), s.text("resourceInvariantUUID"), s.text("resourceVersion"),
		})
	}
	pnf := header.child("pnf")
	d.PNF = PNF{pnf.text("PNFName"), pnf.text("PNFType")}
	if d.PNF == (PNF{}) && len(d.Resources) == 0 {
		r.warn(header.line, "the loop names neither resources nor a pnf")
	}
	for _, o := range doc.children("policies") {
		p, owner := r.policy(o, "retry", "actor", "recipe", "target", "payload", "operationsAccumulateParams")
		p.Actor, p.Recipe = o.required("actor", owner), o.required("recipe", owner)
		p.Payload = payload(o.child("payload"))
		if o.node.Get("target").Is(yamldoc.Map) {
			p.Target = target(o.child("target"), "type", o.child("target"))
		} else if o.required("target", owner) != "" {
			p.Target = target(o, "target", object{r: r})
		}
		p.Accumulation = accumulation(o.child("operationsAccumulateParams"))
		d.add(p, o, owner)
	}
	r.check(d)
}

// policy reads what the forms have in common, and returns how messages call the policy.
func (r *reader) policy(o object, retryKey string, otherKeys ...string) (p Policy, owner string) {
	p = Policy{
		ID: o.required("id", "a policy"), Name: o.text("name"), Description: o.text("description"),
		Retry: o.count(retryKey, 0), Timeout: o.count("timeout", defaultPolicyTimeout),
	}
	owner = fmt.Sprintf("policy %q", p.ID)
	if p.ID == "" {
		owner = "a policy"
	}
	for _, result := range results {
		otherKeys = append(otherKeys, string(result))
		if next := o.text(string(result)); next != "" && !strings.EqualFold(next, result.Final()) {
			if p.Links == nil {
				p.Links = map[Result]string{}
			}
			p.Links[result] = next
		}
	}
	o.only(append(otherKeys, "id", "name", "description", "timeout", retryKey)...)
	return p, owner
}

func (d *draft) add(p Policy, source object, owner string) {
	if p.Actor != "" && p.Recipe != "" && !Runnable(p.Actor, p.Recipe) {
		source.r.warn(source.lineOf("actor"), "%s: ricstack cannot run recipe %q of actor %q, so it gives failure_exception", owner, p.Recipe, p.Actor)
	}
	d.Policies = append(d.Policies, p)
	d.sources = append(d.sources, source)
}

func target(o object, typeKey string, ids object) Target {
	kind := o.text(typeKey)
	if kind != "" && !oneOf(kind, "VM", "VNF", "PNF", "VFC", "VFMODULE") {
		o.wrong(typeKey, "VM, VNF, PNF, VFC or VFMODULE")
	}
	return Target{
		strings.ToUpper(kind), ids.text("resourceID"), ids.text("modelInvariantId"), ids.text("modelVersionId"),
		ids.text("modelName"), ids.text("modelVersion"), ids.text("modelCustomizationId"),
	}
}

func payload(o object) map[string]string {
	if len(o.node.Entries()) == 0 {
		return nil
	}
	values := map[string]string{}
	for _, m := range o.node.Entries() {
		values[m.Key] = m.Value.Scalar()
		if m.Value.Is(yamldoc.Map) || m.Value.Is(yamldoc.List) {
			values[m.Key] = string(m.Value.JSON())
		}
	}
	return values
}

// The TOSCA policy types that this package reads.
const (
	TypeOperational      = "onap.policies.controlloop.operational.common.Drools"
	TypeFrequencyLimiter = "onap.policies.controlloop.guard.common.FrequencyLimiter"
	TypeBlacklist        = "onap.policies.controlloop.guard.common.Blacklist"
)

// ParseTOSCA is [Parse] for one policy of a template that has been read already. A policy of some
// other type than the three above gives an empty file and a warning.
func ParseTOSCA(name string, policy *yamldoc.Node) (File, Problems) {
	var r reader
	r.toscaPolicy(object{&r, policy, policy.Line}, name, true)
	return r.finish()
}

func (r *reader) template(doc object) {
	topology := doc.child("topology_template")
	known := 0
	for _, entry := range topology.children("policies") {
		for _, m := range entry.node.Entries() {
			if r.toscaPolicy(entry.child(m.Key), m.Key, true) {
				known++
			}
		}
	}
	if known == 0 {
		r.fail(topology.lineOf("policies"), "the template has no policy of type %s, and no guard", TypeOperational)
	}
}

// toscaPolicy reports whether the policy is of a known type.
func (r *reader) toscaPolicy(o object, key string, amongOthers bool) bool {
	name := cmp.Or(o.text("name"), key)
	switch kind := o.required("type", fmt.Sprintf("TOSCA policy %q", name)); {
	case kind == TypeOperational:
		r.toscaLoop(o.child("properties"), name, o.text("version"))
	case kind == TypeFrequencyLimiter || kind == TypeBlacklist:
		r.toscaGuard(o.child("properties"), name, kind)
	case amongOthers:
		r.warn(o.lineOf("type"), "TOSCA policy %q is of type %q, which ricstack does not run", name, kind)
		return false
	default:
		o.wrong("type", TypeOperational+", or that of a guard")
	}
	return true
}

func (r *reader) toscaLoop(properties object, name, version string) {
	properties.only("id", "timeout", "abatement", "trigger", "abatedTrigger", "operations", "controllerName")
	d := r.newDraft(properties, "id", "trigger", "abatedTrigger")
	d.PolicyName, d.Version = cmp.Or(name, d.Name), version
	for _, o := range properties.children("operations") {
		p, owner := r.policy(o, "retries", "operation")
		operation := o.child("operation")
		operation.only("actor", "operation", "target", "payload")
		p.Actor, p.Recipe = operation.required("actor", owner), operation.required("operation", owner)
		if operation.blank("target") {
			r.fail(operation.lineOf("target"), "%s has no target", owner)
		}
		where := operation.child("target")
		p.Target = target(where, "targetType", where.child("entityIds"))
		// ONAP's own vFirewall sample has its payload one level too deep.
		p.Payload = payload(operation.child("payload"))
		if p.Payload == nil {
			p.Payload = payload(where.child("payload"))
		}
		d.add(p, o, owner)
	}
	r.check(d)
}
