// Package relay holds the rules of the DMaaP mediator producer: how the messages of an information type
// reach the consumers of its jobs. Start with [NewFeed].
//
// A [Feed] is the jobs of one type. Each [Job] filters the messages that it is given, queues them, and posts
// them to its consumer, singly or in lists. The queue is only a window on the type's topic, which is where
// messages are safe. A job whose queue is full, or whose consumer is failing, accepts no more; its source
// then keeps its position, and offers it the rest later. So no job waits for another.
//
// A message is done once the consumer has taken it, or it has been filtered out, has grown too old, or has
// been refused for good and put among the dead letters. Any other failure is retried for as long as it takes.
package relay
