package stack

var clampComponents []Component
