package stack

var dataComponents []Component
