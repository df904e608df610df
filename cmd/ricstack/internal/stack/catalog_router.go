package stack

var routerComponents []Component
