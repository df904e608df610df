package sdl

import "context"

// AddMember puts members into a group, which is created if need be.
func (n Namespace) AddMember(ctx context.Context, group string, members ...string) error {
	var b Batch
	for _, member := range members {
		b.AddMember(group, member)
	}
	return n.Apply(ctx, &b)
}

// RemoveMember takes members out of a group. An empty group ceases to exist, and
// [Namespace.Remove] deletes a whole one.
func (n Namespace) RemoveMember(ctx context.Context, group string, members ...string) error {
	var b Batch
	for _, member := range members {
		b.RemoveMember(group, member)
	}
	return n.Apply(ctx, &b)
}

// Members returns a group's members, sorted. An absent group has none.
func (n Namespace) Members(ctx context.Context, group string) ([]string, error) {
	if err := n.client.usable(ctx); err != nil {
		return nil, err
	}
	return sorted(n.client.backend.members(ctx, n.name, group))
}

// IsMember reports whether a group has the member.
func (n Namespace) IsMember(ctx context.Context, group, member string) (bool, error) {
	if err := n.client.usable(ctx); err != nil {
		return false, err
	}
	return n.client.backend.isMember(ctx, n.name, group, member)
}

// GroupSize returns the number of a group's members.
func (n Namespace) GroupSize(ctx context.Context, group string) (int, error) {
	if err := n.client.usable(ctx); err != nil {
		return 0, err
	}
	return n.client.backend.groupSize(ctx, n.name, group)
}
