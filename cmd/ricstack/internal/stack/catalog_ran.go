package stack

var ranComponents []Component
