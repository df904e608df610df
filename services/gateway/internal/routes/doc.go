// Package routes holds the rules of the gateway: where each request goes, and how a daemon's path is seen from outside.
// Start with [NewTable].
//
// A [Route] has patterns that a path must fit, filters that change the path, and a server. A [Table] tries three kinds, in
// this order:
//
//  1. /api/NAME for each of the [Daemons], with that prefix removed;
//  2. those of the route file, which [Parse] reads in Spring Cloud Gateway's format;
//  3. the paths that the manifest gives to one daemon alone.
//
// The daemons are fixed when the gateway starts. The file's routes are replaced as a whole by [Table.Use] each time the
// file changes, and a request keeps the destination that it was given. Paths are escaped throughout, so that an id with a
// slash in it stays one segment.
package routes
