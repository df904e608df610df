package demo

var e2Scenes []scene
