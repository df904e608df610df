package agent

import "context"

// A Summary is a policy without its content.
type Summary struct {
	Ref
	Service string
}

// A PageRequest names a part of a list that is sorted by id.
type PageRequest struct {
	// Search keeps the ids that contain it.
	Search        string
	Offset, Limit int
}

// A Page is the part that was asked for, and the length of the whole list.
type Page struct {
	Items []Summary
	Total int
}

// A Count says how many policies of one type one service has in one RIC.
type Count struct {
	RIC, Type, Service string
	Policies           int
}

// Page returns a part of those selected policies that the caller may read.
func (a *Agent) Page(ctx context.Context, f Filter, r PageRequest) (Page, error) {
	var hidden []string
	if a.opts.Authorize != nil {
		counts, err := a.store.Counts(ctx)
		if err != nil {
			return Page{}, err
		}
		if hidden, err = hiddenTypes(ctx, a, counts, typeOfCount); err != nil {
			return Page{}, err
		}
	}
	return a.store.Page(ctx, f, hidden, r)
}

// Counts counts the policies that the caller may read.
func (a *Agent) Counts(ctx context.Context) ([]Count, error) {
	counts, err := a.store.Counts(ctx)
	if err != nil {
		return nil, err
	}
	return keepReadable(ctx, a, counts, typeOfCount)
}

func typeOfCount(c Count) string { return c.Type }
