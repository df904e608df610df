package sdl

// A Batch is a list of changes for [Namespace.Apply]. The zero value is empty.
type Batch struct {
	changes []change
}

type change struct {
	op    op
	key   string
	value []byte // or the member
}

type op int

const (
	opSet op = iota
	opRemove
	opAddMember
	opRemoveMember
)

// Set stores a value, replacing whatever the key held.
func (b *Batch) Set(key string, value []byte) *Batch { return b.add(opSet, key, value) }

// Remove deletes values or whole groups. Absent ones are ignored.
func (b *Batch) Remove(keys ...string) *Batch {
	for _, key := range keys {
		b.add(opRemove, key, nil)
	}
	return b
}

// AddMember puts a member into a group, which is created if need be.
func (b *Batch) AddMember(group, member string) *Batch {
	return b.add(opAddMember, group, []byte(member))
}

// RemoveMember takes a member out of a group. An empty group ceases to exist.
func (b *Batch) RemoveMember(group, member string) *Batch {
	return b.add(opRemoveMember, group, []byte(member))
}

func (b *Batch) add(op op, key string, value []byte) *Batch {
	b.changes = append(b.changes, change{op, key, value})
	return b
}
