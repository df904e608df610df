package kafka

// Strand has a running consumer replace its reader.
func (c *Consumer) Strand() {
	c.mu.Lock()
	r := c.reader
	c.mu.Unlock()
	c.stranded <- r
}
