package stack

var pmComponents []Component
