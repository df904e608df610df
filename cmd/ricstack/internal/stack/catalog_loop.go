package stack

var loopComponents []Component
