package loops

import (
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// nameForPriming gives each element of a new template an id under which participants know no different
// element. That is its own, unless one of the other templates has taken it.
func nameForPriming(t *tosca.Template, others tosca.Catalog) {
	primed := map[clamp.ID]*tosca.Node{}
	for _, other := range others {
		if other.ID == tosca.SharedID {
			continue
		}
		for _, n := range other.Nodes {
			primed[n.PrimedAs] = n
		}
	}
	for i, n := range t.Nodes {
		if n.IsLoop {
			continue
		}
		named := *n // the node may be another template's too
		named.PrimedAs = n.ID
		for number := 2; primed[named.PrimedAs] != nil && !primed[named.PrimedAs].Identical(n); number++ {
			named.PrimedAs.Name = fmt.Sprintf("%.70s_%d", n.ID.Name, number) // within 300 bytes, in any script
		}
		primed[named.PrimedAs] = &named
		t.Nodes[i] = &named
	}
}

// primeAll tells every participant what is commissioned now.
func primeAll(tx Tx) error {
	templates, err := tx.Templates().All()
	if err != nil {
		return err
	}
	messages := primingMessages(templates, true)
	if len(messages) == 0 {
		messages = append(messages, clamp.NewMessage(clamp.ParticipantUpdate)) // which means "forget all"
	}
	return broadcast(tx, messages)
}

// broadcast sends priming to all participants, and then waits for each one's ack.
func broadcast(tx Tx, priming []clamp.Message) error {
	participants, err := tx.Participants().List(clamp.ID{})
	if err != nil || len(priming) == 0 {
		return err
	}
	for _, m := range priming {
		if err := tx.Send(m); err != nil {
			return err
		}
	}
	for _, p := range participants {
		p.Priming = Wait{Since: time.Now()}
		if err := tx.Participants().Put(p.ID, p); err != nil {
			return err
		}
	}
	return nil
}

// prime sends one participant the definitions, if there are any, and then waits for its ack.
func prime(tx Tx, p *Participant, wait Wait) error {
	templates, err := tx.Templates().All()
	if err != nil {
		return err
	}
	p.Priming = Wait{}
	for _, m := range primingMessages(templates, true) {
		m.ParticipantID, m.ParticipantType = p.ID, p.Type
		p.Priming = wait
		if err := tx.Send(m); err != nil {
			return err
		}
	}
	return nil
}
