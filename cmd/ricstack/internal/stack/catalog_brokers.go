package stack

var brokerComponents []Component
