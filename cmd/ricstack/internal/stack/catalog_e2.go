package stack

var e2Components []Component
